"""One strict reader for the syntax of all Newick dialects."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice

from coeval.errors import InputError
from coeval.io import limits
from coeval.io.piece import TextError
from coeval.model.preorder import Preorder

QUOTED = r"""'(?:[^']|'')*+'|"(?:[^"]|"")*+\""""
COMMENT = r"\[(?:[^\[\]=]++|=\s*+'(?:[^'\n]|'')*+'(?=[:,\]])|=|\[[^\[\]]*+\])*+\]"
_VERTEX = re.compile(
    rf"""
    ([\s(]*+)                                             # the brackets that open above it
    ((?:[^\s()\[\],;:'"][^\s()\[\],;:]*+)?+)              # a name without quotes or spaces
    (:[-+]?\d++(?:\.\d*+)?+(?:[eE][-+]?\d++)?+)?+         # a length
    (\[[^\[\]']*+\])?+                                    # a comment without quotes
    ((?:{QUOTED}|{COMMENT}|[^(),;\[\]'"][^\s(),;\[\]]*+|['"])*+)  # the rest, for _unusual
    (.|\Z)                                                # the mark that ends the node
    """,
    re.S | re.X,
)
"""One match for each node, in the order of the text, which the matches cover without gaps."""
_TAIL = re.compile(rf"({QUOTED})|({COMMENT})|(:)|([^\s\[:](?:[^\[:]*[^\s\[:])?)")
_TAG = re.compile(rf"([^:=]*+)(?:=\s*+({QUOTED}|[^:]*+))?\s*+(?::|\Z)")
_NO_TAGS: Mapping[str, str] = {}


@dataclass
class Newick(Preorder):
    """A tree as written, in preorder, with no meaning given to its labels."""

    parent: list[int]
    name: list[str]
    length: list[str]
    comment: list[str]

    @cached_property
    def tags(self) -> list[Mapping[str, str]]:
        try:
            return list(map(nhx_tags, self.comment))
        except InputError as error:
            raise InputError(f"a node {error}") from None

    @cached_property
    def keys(self) -> set[str]:
        """The keys of the tags of all nodes."""
        return set().union(*self.tags)

    def column(self, key: str) -> list[str]:
        return [tags.get(key, "") for tags in self.tags]

    def without_links(self, is_label: Callable[[str], bool]) -> "Newick":
        """Drop each single-child node without an event or a tag, lest it hide a transfer."""
        ordered = sorted(self.parent)
        children_pair_up = ordered[1::2] == ordered[2::2]  # a quicker test
        if children_pair_up or 1 not in Counter(ordered[1:]).values():
            return self
        degree = Counter(self.parent)
        kept: list[int] = []
        parent: list[int] = []
        image = {-1: -1}
        for v, above in enumerate(self.parent):
            if degree[v] == 1 and self.tags[v].keys() <= {"B"} and not is_label(self.name[v]):
                image[v] = image[above]
            else:
                image[v] = len(kept)
                kept.append(v)
                parent.append(image[above])
        columns = (self.name, self.length, self.comment)
        return Newick(parent, *([column[v] for v in kept] for column in columns))


def parse(text: str) -> Newick:
    """Read one tree. Its last semicolon may be missing."""
    most = text.count("(") + text.count(",") + 1
    limits.check_vertices(most)
    if "\0" in text:
        raise TextError("zero bytes stand in place of text; copy the file again", text.index("\0"))
    parent: list[int] = []
    names, lengths, comments = [""] * most, [""] * most, [""] * most
    above = -1  # the node whose bracket is open
    closed = -1  # the node whose bracket has just closed, and whose label is due
    for i, (opening, name, length, comment, rest, mark) in enumerate(_VERTEX.findall(text)):
        if rest:
            try:
                name, length, comment = _unusual(name + length + comment + rest)
            except InputError as error:
                raise TextError(str(error), _match(text, i).start(2)) from None
        if opening and (depth := opening.count("(")):
            if closed >= 0:
                raise TextError(_complaint("("), _match(text, i).start())
            parent.append(above)
            above = len(parent) + depth - 2
            parent += range(len(parent) - 1, above)
        if mark == "(" and closed < 0 and not name and not length and not _is_nhx(comment):
            parent.append(above)  # only a comment such as [&R] stood before it
            above = len(parent) - 1
            continue
        if closed < 0:
            closed = len(parent)
            parent.append(above)
        names[closed], lengths[closed], comments[closed] = name, length, comment
        if mark == "," and above >= 0:
            closed = -1
        elif mark == ")" and above >= 0:
            closed, above = above, parent[above]
        elif mark in ";" and above < 0:
            if trailing := re.sub(COMMENT, "", text[_match_end(text, i, mark) :]).strip():
                raise TextError("text follows the semicolon; remove it", text.rindex(trailing[-1]))
            size = len(parent)
            return Newick(parent, names[:size], lengths[:size], comments[:size])
        else:
            raise TextError(_complaint(mark), _match(text, i).start(6))
    raise AssertionError("the last match ends the text")


def _match(text: str, i: int) -> re.Match[str]:
    return next(islice(_VERTEX.finditer(text), i, None))


def _match_end(text: str, i: int, mark: str) -> int:
    if not mark or (text.count(";") == 1 and text.rstrip().endswith(";")):
        return len(text)
    return _match(text, i).end()


def _complaint(mark: str) -> str:
    if mark in ";":
        return "the tree ends with a '(' still open; check whether the file was cut short"
    return {
        ",": "a comma stands outside all brackets; look for a missing '(' or a stray ')'",
        ")": "this ')' closes nothing; look for a missing '(' or a stray ')'",
        "(": "a comma is missing before '('; add it, or quote a name that has brackets",
        "[": "this '[' is never closed; add the ']'",
        "]": "this ']' closes nothing; add the '[' or quote the name",
    }[mark]


def _unusual(tail: str) -> tuple[str, str, str]:
    """The name, length and comment of a node with quotes, spaces or several comments."""
    name, length, comment = None, "", ""
    for quoted, remark, colon, word in _TAIL.findall(tail):
        if remark:
            if not _is_nhx(remark):
                comment = comment or remark
            elif _is_nhx(comment):
                comment = f"{comment[:-1]}:{remark[1:].lstrip()[5:]}"
            else:
                comment = remark
        elif colon and not length:
            length = ":"
        elif length == ":" and word and _is_number(word):
            length += word
        elif length:
            raise InputError(
                f"'{tail.strip()[:60]}' has no plain number after its colon; "
                "look for a missing comma, or quote a name that has a colon"
            )
        elif word and word[0] in "'\"":
            raise InputError(f"the quote in {word[:60]} is never closed; close it")
        elif name is not None or "\n" in word or _is_nhx(comment):
            raise InputError(f"{tail.strip()[:60]!r} holds two names; look for a missing comma")
        else:
            name = unquote(quoted) or word
    return name or "", "" if length == ":" else length, comment


def _is_nhx(comment: str) -> bool:
    return comment[1:].lstrip()[:5].upper() == "&&NHX"


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def unquote(text: str) -> str:
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1].replace(text[0] * 2, text[0])
    return text


@lru_cache(maxsize=8192)
def nhx_tags(comment: str) -> Mapping[str, str]:
    if not _is_nhx(comment):
        return _NO_TAGS
    tags: dict[str, str] = {}
    for key, value in _TAG.findall(comment[1:-1].strip()[5:]):
        if key.strip():
            if re.search(r"[,;\s](transferred|event|S|D|H)=", value) and value[0] not in "'\"":
                raise InputError(f"has tags that run together in {comment}; put a colon between")
            value = unquote(value.strip())
            if tags.setdefault(key.strip(), value) != value:
                raise InputError(f"has two values of {key.strip()} in {comment}; keep one")
    return tags
