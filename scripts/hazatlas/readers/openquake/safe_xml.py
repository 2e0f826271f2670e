"""XML from strangers: no entities, bounded size and depth, and a line number on every element."""

import io
import logging
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import IO, ParamSpec, TypeVar
from xml.parsers import expat

from hazatlas.core.errors import InputError

MAX_BYTES = 2 * 1024**3
MAX_DEPTH = 32
MAX_ELEMENTS = 1_000_000  # held at once: in one source, or in one file that is read whole
_CHUNK_BYTES = 1 << 18
_LABELS = ("xmlns", "xsi:", "gml:id", "logicTreeID", "branchingLevelID")  # they carry no value
_LINES_SHOWN = 5

XmlInput = Path | bytes | IO[bytes]
P = ParamSpec("P")
T = TypeVar("T")


class Remarks:
    """What there is to say about files. Each text is said once a file, with its lines."""

    def __init__(self) -> None:
        self._lines: defaultdict[tuple[str, str], set[int]] = defaultdict(set)

    def add(self, file: str, line: int, text: str) -> None:
        """Keep a text for later."""
        self._lines[file, text].add(line)

    def say(self) -> None:
        """Give every text so far as a notice."""
        for (file, text), lines in self._lines.items():
            shown = ", ".join(map(str, sorted(lines)[:_LINES_SHOWN]))
            more = f" and {len(lines) - _LINES_SHOWN:,} more" * (len(lines) > _LINES_SHOWN)
            place = f"line{'s' * (len(lines) > 1)} {shown}{more}"
            logging.getLogger(__name__).warning("%s, %s: %s", file, place, text)
        self._lines.clear()


class Element:
    """An element, known by its tag without the namespace. Its accessors refuse bad content."""

    __slots__ = (
        "accounted",
        "attributes",
        "children",
        "file",
        "line",
        "outer",
        "remarks",
        "tag",
        "text",
    )

    def __init__(
        self,
        tag: str,
        attributes: dict[str, str],
        file: str,
        line: int,
        remarks: Remarks | None = None,
    ) -> None:
        self.tag = tag
        self.attributes = attributes
        self.file = file
        self.line = line
        self.text = ""
        self.children: list[Element] = []
        self.remarks = remarks or Remarks()  # of its file, whose reader says them
        self.outer: Element | None = None  # set on one whose children are streamed
        self.accounted = False  # whether a reader has checked its attributes

    def remark(self, text: str) -> None:
        """A notice that points here."""
        self.remarks.add(self.file, self.line, text)

    def name_unused(self) -> None:
        """Remark on each attribute, here or below, that no `expect` has seen."""
        if self.attributes and not self.accounted:
            for name, value in self.attributes.items():
                if not name.startswith(_LABELS):
                    self.remark(f'{name}="{value[:60]}" on <{self.tag}> is ignored.')
        for child in self.children:
            child.name_unused()

    def error(self, problem: str) -> InputError:
        """An error that points here."""
        return InputError(problem, file=self.file, place=self.line)

    def checked(self, build: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Call `build`, and point its InputError here."""
        try:
            return build(*args, **kwargs)
        except InputError as error:
            raise self.error(str(error)) from None

    def expect(self, children: Collection[str] = (), attributes: Collection[str] = ()) -> None:
        """Refuse any other child or attribute, since it might change the answer."""
        self.expect_children(children)
        self.accounted = True
        for name in self.attributes:
            if name not in attributes:
                names = " or ".join(each for each in self.attributes if each not in attributes)
                known = f"It may have {', '.join(attributes)}." if attributes else "Remove it."
                raise self.error(f"The attribute {names} is not supported on <{self.tag}>. {known}")

    def expect_children(self, tags: Collection[str] = ()) -> None:
        """Refuse any other child, and leave the attributes to `name_unused`."""
        for child in self.children:
            if child.tag not in tags:
                others = dict.fromkeys(f"<{c.tag}>" for c in self.children if c.tag not in tags)
                known = f"It may hold {', '.join(tags)}." if tags else "Remove it."
                raise child.error(
                    f"{' or '.join(others)} is not supported in <{self.tag}>. {known}"
                )

    def all(self, tag: str) -> list["Element"]:
        """The children with this tag, of which there must be some."""
        found = [child for child in self.children if child.tag == tag]
        if not found:
            raise self.error(f"<{self.tag}> has no <{tag}>. Add one.")
        return found

    def has(self, tag: str) -> bool:
        """Whether some child has this tag."""
        return any(child.tag == tag for child in self.children)

    def child(self, tag: str) -> "Element":
        """The one child with this tag."""
        found = self.all(tag)
        if len(found) > 1:
            raise found[1].error(f"<{self.tag}> has more than one <{tag}>. Keep one.")
        return found[0]

    def listed(self, tag: str, attributes: Collection[str] = ()) -> list["Element"]:
        """The children of a list, which all have one tag and hold no elements."""
        self.expect((tag,))
        for child in self.children:
            child.expect((), attributes)
        return self.all(tag)

    def descend(self, *tags: str) -> "Element":
        """Follow a chain of only children."""
        element = self
        for tag in tags:
            element.expect_children((tag,))
            element = element.child(tag)
        return element

    def attribute(self, name: str) -> str:
        """An attribute that must be there."""
        value = self.attributes.get(name, "").strip()
        if not value:
            raise self.error(f"<{self.tag}> has no {name} attribute. Add one.")
        return value

    def plain_text(self) -> str:
        """The text of an element that holds nothing else."""
        self.expect_children()
        return self.text.strip()

    def number(
        self, attribute: str | None = None, low: float = -math.inf, high: float = math.inf
    ) -> float:
        """The text, or an attribute, as one finite number within closed limits."""
        text = self.attribute(attribute) if attribute else self.plain_text()
        value = self._finite(text, attribute)
        if not low <= value <= high:
            limits = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            raise self.error(f"{attribute or self.tag} is {value:g}. It must be {limits}.")
        return value

    def numbers(self, attribute: str | None = None) -> tuple[float, ...]:
        """The text, or an attribute, as finite numbers parted by white space."""
        listed = attribute and self.attribute(attribute).strip("[]").replace(", ", " ")
        words = (listed or self.plain_text()).split()
        try:
            values = tuple(map(float, words))
            if math.isfinite(sum(values)):
                return values
        except ValueError:
            pass
        return tuple(self._finite(word, attribute) for word in words)  # to name the one at fault

    def _finite(self, text: str, attribute: str | None) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(
                f"{attribute or self.tag} holds {text.strip()[:40]!r}. Write a number, such as 0.5."
            )
        return value


class _Builder:
    """Expat's handlers. Children of `streamed` tags are handed on, not kept in the tree."""

    def __init__(self, file: str, streamed: Collection[str]) -> None:
        self.file = file
        self.streamed = streamed
        self.open = [Element("", {}, file, 0)]
        self.finished: list[tuple[Element, Element]] = []
        self.held = 0
        self.remarks = Remarks()
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.characters
        # Entities can only be declared in a document type.
        self.parser.StartDoctypeDeclHandler = self.refuse_doctype

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        element = Element(tag, attributes, self.file, self.parser.CurrentLineNumber, self.remarks)
        if tag in self.streamed:
            element.outer = self.open[-1]
        self.open.append(element)
        self.held += 1
        if len(self.open) > MAX_DEPTH + 1:
            raise element.error(f"Elements nest more than {MAX_DEPTH} deep. This is not NRML.")
        if self.held > MAX_ELEMENTS:
            raise element.error(f"There are over {MAX_ELEMENTS:,} elements. Split the file.")

    def end(self, _name: str) -> None:
        element = self.open.pop()
        parent = self.open[-1]
        if parent.tag in self.streamed or len(self.open) == 1:
            self.finished.append((parent, element))
            self.held = 0
        else:
            parent.children.append(element)

    def characters(self, text: str) -> None:
        element = self.open[-1]
        if element.text or not text.isspace():
            element.text += text

    def refuse_doctype(self, *_: object) -> None:
        raise InputError(
            "A DOCTYPE, which could declare entities, is not allowed. Remove it.",
            file=self.file,
            place=self.parser.CurrentLineNumber,
        )


def stream_elements(
    source: XmlInput, name: str, streamed: Collection[str] = ()
) -> Iterator[tuple[Element, Element]]:
    """Yield (parent, child) for each child of the `streamed` tags as it ends, and last the root."""
    builder = _Builder(name, streamed)
    size = 0
    try:
        for chunk in _chunks(source):
            size += len(chunk)
            if size > MAX_BYTES:
                raise InputError(f"The file is over {MAX_BYTES:,} bytes. Split it.", file=name)
            builder.parser.Parse(chunk, not chunk)
            yield from builder.finished
            builder.finished.clear()
    except InputError:
        raise
    except expat.ExpatError as error:
        raise InputError(
            f"This is not well-formed XML: {expat.ErrorString(error.code)}, at column "
            f"{error.offset + 1}. Check that the file is whole, and in the encoding it declares.",
            file=name,
            place=error.lineno,
        ) from None
    except (LookupError, ValueError) as error:
        raise InputError(
            f"Cannot decode the file ({error}). Save it as UTF-8.", file=name
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read the file: {error.strerror}.", file=name) from None


def read_nrml(path: Path, tag: str) -> Element:
    """Read a whole NRML file, and return the one element under its root."""
    [(_, root)] = stream_elements(path, str(path))
    return nrml_content(root, tag)


def nrml_content(root: Element, tag: str) -> Element:
    """The one element under the root of an NRML 0.4 or 0.5 file."""
    namespaces = [value for value in root.attributes.values() if "/xmlns/nrml/" in value]
    if root.tag != "nrml" or not all(name.endswith(("/0.4", "/0.5")) for name in namespaces):
        raise root.error(
            "This is not NRML 0.4 or 0.5. The file must start with "
            '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">.'
        )
    return root.descend(tag)


def _chunks(source: XmlInput) -> Iterator[bytes]:
    """The bytes in pieces, ending with an empty one."""
    if isinstance(source, Path):
        with source.open("rb") as stream:
            yield from _chunks(stream)
        return
    reader = io.BytesIO(source) if isinstance(source, bytes) else source
    while chunk := reader.read(_CHUNK_BYTES):
        yield chunk
    yield b""
