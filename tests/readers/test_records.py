"""The readers of accelerograms, and the stochastic motions."""

from itertools import count

import numpy as np
import pytest

from hazatlas.config.soil import SoilSettings
from hazatlas.core.errors import InputError
from hazatlas.readers.records import load_records, read_record, read_records
from hazatlas.soil.response.stochastic import fourier_amplitude, simulate

WAVE = np.round(0.2 * np.sin(np.arange(100) * 0.7), 5)


def rows(per_line=1, scale=1.0, form="{:.5f} "):
    cells = [form.format(value) for value in WAVE * scale]
    return "".join("".join(cells[i : i + per_line]) + "\n" for i in range(0, 100, per_line))


def timed(separator):
    return "".join(f"{0.01 * i:.2f}{separator}{value:.5f}\n" for i, value in enumerate(WAVE))


PEER = (
    "PEER NGA STRONG MOTION DATABASE RECORD\nMade up, 90\nACCELERATION TIME SERIES IN UNITS OF G\n"
)
NEW_PEER = PEER + "NPTS=   100, DT=   .0100 SEC,\n"
ESM = "SAMPLING_INTERVAL_S: 0.01\nNDATA: 100\nUNITS: cm/s^2\nDATA_TYPE: ACCELERATION\nUSER1:\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="record.txt", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    "text",
    [
        NEW_PEER + rows(5),
        NEW_PEER + rows(8, form=" {:.4E}").replace(" -", "-").replace("E-01", "D-01"),
        PEER + "100    0.0100    NPTS, DT\n" + rows(5),
        ESM + rows(scale=980.665),
        "Time[s] Accel[g]\r\n" + timed("\t").replace("\n", "\r\n"),
        "time,acceleration (g)\n" + timed(","),
        "t;a (g)\n" + timed(";").replace(".", ","),
        "# units: m/s2\n# dt = 0.01\n" + rows(scale=9.80665),
        "units = gal\n100 0.01\n" + rows(4, scale=980.665),
    ],
    ids=range(9),
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_format_gives_the_same_motion(saved, text, encoding):
    motion = read_record(saved(text, encoding=encoding))
    assert motion.step == 0.01
    np.testing.assert_allclose(motion.acceleration, WAVE, atol=2e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NEW_PEER.replace("100,", "120,") + rows(5), "line 24: The header says 120 samples"),
        (NEW_PEER.replace("100,", "90,") + rows(5), "says 90 samples, but there are 100"),
        (ESM.replace("100", "101") + rows(), "says 101 samples"),
        ("101 0.01\n" + timed(" "), "says 101 samples"),
        (ESM.replace("cm/s^2", "counts") + rows(), "'counts' is not a known unit"),
        (NEW_PEER.replace("ACCELERATION", "VELOCITY") + rows(5), "holds velocity"),
        (timed(" "), "does not state its unit"),
        ("a (g)\n" + rows(), "does not state its time step"),
        ("a (g)\n" + timed(" ").replace("0.50 ", "# "), "line 53: The times"),
        ("a (g)\ndt = 0.01\n" + rows(4), "line 3: This row has 4 values"),
        ("a (g)\ndt = 0.01\n" + rows() + "nan\n", "line 103: 'nan' is not"),
        ("a (g)\ndt = 0.01\n" + rows(scale=981), "Check the unit"),
        ("a (g)\ndt = 10\n" + rows(), "The time step is 10"),
        ("a (g)\ndt = 0.01\n" + rows().replace("-", ""), "do not swing"),
        ("", "no samples"),
    ],
    ids=range(15),
)
def test_bad_records_are_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_record(saved(text))


@pytest.mark.parametrize("header", ["acc (g),time (s)", "acc\uff08g\uff09;t"])
def test_times_may_stand_in_the_second_column(saved, header):
    text = "".join(f"{value:.5f},{0.01 * i:.2f}\n" for i, value in enumerate(WAVE))
    motion = read_record(saved(f"{header}\n{text}"))
    assert motion.step == 0.01
    np.testing.assert_array_equal(motion.acceleration, WAVE)


def test_a_damaged_first_row_is_not_dropped_silently(saved, caplog):
    read_record(saved("t,a (g)\n" + timed(",").replace("0.00,", "n/a,", 1)))
    assert "is taken for a header" in caplog.text


def test_the_config_fills_in_only_what_a_file_leaves_out(saved):
    assert read_record(saved(rows(scale=980.665)), "cm/s2", 0.02).step == 0.02
    motion = read_record(saved(NEW_PEER + rows(5)), "cm/s2", 0.02)
    assert (motion.step, motion.acceleration.max()) == (0.01, WAVE.max())


IN_METRES = "".join(f"{0.01 * i:.2f};{value * 9.80665:.5f}\n" for i, value in enumerate(WAVE))


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{header}\n{IN_METRES}"
            for header in ("t [s];ag [m/s2]", "t;acc_ms2", "t;NS (m/s2)", "Data in m s-2\nt;x")
        ),
        *(
            f"{header}\n{rows()}"
            for header in (
                *("Sampling rate: 100 Hz", "sampled at 100 Hz", "100 samples/s", "delta = 0.01"),
                *("Sampling interval (s): 0.01", "dt = 10 ms", "dt [ms] 10", "fs=100"),
                "SAMPLES PER SECOND 100",
                "Station GAL, PGA = 196 cm/s2\ndt = 0.01",
            )
        ),
        "t [ms],a\n" + "".join(f"{10 * i},{value:.5f}\n" for i, value in enumerate(WAVE)),
    ],
    ids=count(),
)
def test_a_header_in_any_words_beats_the_config(saved, text):
    motion = read_record(saved(text), "g", 0.02)
    assert motion.step == pytest.approx(0.01)
    np.testing.assert_allclose(motion.acceleration, WAVE, atol=2e-6)


@pytest.mark.parametrize(
    ("header", "notice"),
    [
        ("Beschleunigung (Meter pro Quadratsekunde)", "is not understood, and soil.record_units"),
        ("Abtastrate 100 Hz", "is not understood, and soil.record_step"),
        ("Scale factor: 2.5", "is not applied"),
    ],
)
def test_a_header_that_is_not_understood_is_named(saved, caplog, header, notice):
    read_record(saved(f"{header}\n{rows()}"), "g", 0.02)
    assert f"{header!r} {notice}" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Dir.  E-W\nScale Factor   7845(gal)/8223790\nMemo.\n" + rows(5), "This is a K-NET"),
        ("Some network's format\n" + rows(5), "Only PEER AT2, ESM ASCII and plain columns"),
        ("\0\0\0\1 abc" * 9, "binary file.*Only PEER AT2"),
        ("t [s],v [cm/s]\n" + timed(","), "holds velocity"),
        ("t [s],x [counts]\n" + timed(","), "'counts' is not a known unit"),
        ("units: g\nt,a (m/s2)\n" + timed(","), "states the units g and m/s2"),
    ],
    ids=count(),
)
def test_other_formats_and_quantities_are_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_record(saved(text), "g", 0.01)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.ASC", "STREAM: HNZ\n" + ESM + rows(scale=981)),
        *(
            ("a.AT2", NEW_PEER.replace(", 90", f", {x}") + rows(5))
            for x in ("UP", "V", "DWN (CDMG)")
        ),
        *((name, NEW_PEER + rows(5)) for name in ("ELC-UP.AT2", "CHY101-V.AT2", "HMCDWN.AT2")),
        *((name, timed(" ")) for name in ("a_Z.txt", "a.UD", "XX.A..HNZ.txt", "a_vertical.txt")),
        *(
            ("a.txt", f"{header}\n{timed(',')}")
            for header in ("Component: U", "# vertical component", "t,Z (g)", "time,acc_z")
        ),
        *(("a.txt", f"{header}\n{timed(',')}") for header in ("Dip: -90", "CMPINC = 0.0")),
        ("a_Z_acc.txt", timed(" ")),
    ],
    ids=count(),
)
def test_vertical_components_are_left_out(saved, tmp_path, caplog, name, text):
    saved(NEW_PEER + rows(5), "site_V.AT2")
    with pytest.raises(InputError, match="vertical component"):
        read_record(saved(text, name), "g")
    assert [motion.name for motion in read_records(tmp_path, "g")] == ["site_V.AT2"]
    assert f"vertical components, by their header or name, and are left out: {name}" in caplog.text


def test_a_catalogue_settles_the_component_and_unneeded_settings_are_named(saved, tmp_path, caplog):
    saved(timed(" "), "a_v.txt")
    saved(timed(" "), "b.txt")
    saved("file,units,component\na_v.txt,g,NS\nb.txt,g,UP\n", "catalogue.csv")
    assert [motion.name for motion in read_records(tmp_path, "gal")] == ["a_v.txt"]
    assert "soil.record_units (gal) is not used" in caplog.text


def test_a_catalogue_lists_the_records(saved, tmp_path, caplog):
    saved(rows(scale=9.80665), "a.txt")
    saved(NEW_PEER + rows(5), "b.AT2")
    saved("file,units,dt_s,mw\na.txt,m/s2,0.02,6.1\n", "catalogue.csv")
    (motion,) = read_records(tmp_path)
    assert (motion.name, motion.step, motion.magnitude) == ("a.txt", 0.02, 6.1)
    assert "b.AT2" in caplog.text
    saved("file,dt_s\nb.AT2,0.02\n", "catalogue.csv")
    with pytest.raises(InputError, match="disagree on the time step"):
        read_records(tmp_path)
    saved("file\nc.txt\n", "catalogue.csv")
    with pytest.raises(InputError, match="line 2: There is no file"):
        read_records(tmp_path)


def test_copies_do_not_count_as_records(saved, tmp_path):
    for number in range(6):
        saved(NEW_PEER + rows(5, scale=1 + number % 4), f"{number}.AT2")
    with pytest.raises(InputError, match="at least 5 different records, and there are 4"):
        load_records(SoilSettings(records=tmp_path))


def test_rock20_has_its_catalogued_peaks(data_dir):
    folder = data_dir / "records" / "rock20"
    lines = (folder / "catalogue.csv").read_text().splitlines()[1:]
    expected = {line.split(",")[0]: float(line.split(",")[-1]) for line in lines}
    found = {m.name: np.abs(m.acceleration).max() for m in read_records(folder)}
    assert found == pytest.approx(expected, abs=6e-5)


def test_the_samples_of_each_format(data_dir):
    motions = read_records(data_dir / "records" / "formats", units="g")
    found = {m.name.split("/")[1][:7]: (m.acceleration.size, m.step) for m in motions}
    assert len(motions) == 10
    assert found["TK.4409"] == (21000, 0.005)
    assert found["B-BAG27"] == (14488, 0.0029)
    assert found["ChiChi."] == (11800, 0.005)
    assert found["Friuli."] == (3633, 0.01)
    assert motions[0].acceleration.min() * 980.665 == pytest.approx(-193.743366)


def test_the_model_spectrum_matches_pyrvt():
    # SourceTheoryMotion(magnitude, distance, "wna", freqs=[0.3, 2, 15]).fourier_amps, pyRVT 0.8.1.
    frequencies = np.array([0.3, 2.0, 15.0])
    np.testing.assert_allclose(
        fourier_amplitude(5.0, 10.0, frequencies), [0.00058985, 0.007803, 0.002543], rtol=1e-4
    )
    np.testing.assert_allclose(
        fourier_amplitude(6.5, 80.0, frequencies), [0.0065593, 0.0078827, 0.00072832], rtol=1e-4
    )


def test_simulated_motions_have_the_model_spectrum_on_average():
    random = np.random.default_rng(0)
    motions = [simulate("", 6.0, 20.0, random) for _ in range(200)]
    power = np.mean([np.abs(np.fft.rfft(m.acceleration) * m.step) ** 2 for m in motions], axis=0)
    frequencies = np.fft.rfftfreq(motions[0].acceleration.size, motions[0].step)
    for low in (0.3, 1.0, 5.0, 15.0):
        band = (frequencies > low) & (frequencies < 2 * low)
        ratio = np.sqrt(power[band]) / fourier_amplitude(6.0, 20.0, frequencies[band])
        assert ratio.mean() == pytest.approx(1, abs=0.05)
