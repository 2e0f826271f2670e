#!/usr/bin/env bash
# Install a peer program under .peers/: openquake or pystrata.
set -euo pipefail
home=.peers/$1
mkdir -p .peers
trap 'rm -rf "$home"' ERR
case $1 in
openquake)
    # The bridge's own install, and what whole jobs need besides: a database, on this host alone.
    python=$(.venv/bin/hazatlas setup openquake)
    ln -sfn "${python%/bin/python}" "$home"
    printf '[distribution]\nserialize_jobs = 0\n[dbserver]\nreceiver_host = 127.0.0.1\n' \
        >"$home/openquake.cfg"
    CI=1 "$home/bin/oq" engine --upgrade-db -y
    ;;
pystrata)
    "${PYTHON:-python3}" -m venv "$home"
    "$home/bin/pip" install --quiet pystrata==0.5.4 pandas
    ;;
esac
