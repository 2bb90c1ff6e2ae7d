"""The syntax of CIF. Unlike Biopython's reader, it keeps blocks apart and can change a value where it stands."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

# A comment, or else a field of text, a quoted value or a word.
_TOKEN = re.compile(r"""#.*|(^;.*(?:\n(?!;).*)*+\n;|'.*?'(?!\S)|".*?"(?!\S)|\S+)""", re.MULTILINE)
_KEYWORD = re.compile(r"_|data_|loop_$|save_", re.IGNORECASE)


@dataclass
class Block:
    """One data block. A *place* is an index into the tokens of the whole file."""

    name: str
    tokens: list[str]  # of the whole file
    places: dict[str, range] = field(default_factory=dict)  # by each item's name in lower case
    headings: dict[str, list[int]] = field(default_factory=dict)  # the places of each item's name and its `loop_`
    ragged: set[str] = field(default_factory=set)  # the items of loops whose last row is not whole

    def values(self, item: str) -> list[str]:
        """Return the unquoted values of an item such as "_atom_site.cartn_x", or none if the block lacks it."""
        if item in self.ragged:
            raise ValueError(
                f"the rows of {item.partition('.')[0]} do not all have the same number of values: "
                "it is cut short, or a line is damaged"
            )
        return [_unquoted(self.tokens[place]) for place in self.places.get(item, ())]

    def places_of_category(self, category: str) -> list[int]:
        """Return the places of all tokens that make up a category, such as "_cell": keywords, names and values."""
        items = [item for item in self.places if item.startswith(f"{category}.")]
        return [place for item in items for place in (*self.headings[item], *self.places[item])]


def read_blocks(text: str) -> list[Block]:
    """Split CIF text into data blocks. The first is unnamed, and holds whatever precedes the first `data_`."""
    tokens = [token for token in _TOKEN.findall(text) if token]
    keywords = [n for n, token in enumerate(tokens) if token[0] in "_dDlLsS" and _KEYWORD.match(token)]
    blocks, loop = [Block("", tokens)], None
    loop_start = 0
    for start, end in itertools.pairwise([*keywords, len(tokens)]):
        keyword = tokens[start].lower()
        if keyword.startswith("data_"):
            blocks.append(Block(tokens[start][5:], tokens))
        if not keyword.startswith("_"):
            loop = list[str]() if keyword == "loop_" else None
            loop_start = start
        elif loop is None:
            blocks[-1].places[keyword] = range(start + 1, min(start + 2, end))
            blocks[-1].headings[keyword] = [start]
        else:
            loop.append(keyword)
            if count := end - start - 1:
                blocks[-1].places |= {item: range(start + 1 + n, end, len(loop)) for n, item in enumerate(loop)}
                blocks[-1].headings |= {item: [loop_start, loop_start + 1 + n] for n, item in enumerate(loop)}
                blocks[-1].ragged.update(loop if count % len(loop) else ())
                loop = None
    return blocks


def replace_values(text: str, values: Mapping[int, str]) -> str:
    """Replace the tokens at these places. An empty replacement removes a token with the white space after it."""
    places = itertools.count()

    def replace(match: re.Match[str]) -> str:
        token, space = match.groups()
        if token is None:  # a comment
            return match[0]
        value = values.get(next(places), token)
        return value + space if value else ""

    return re.sub(rf"(?:{_TOKEN.pattern})(\s*)", replace, text, flags=re.MULTILINE)


def _unquoted(token: str) -> str:
    if token[0] in "'\"" and token[-1] == token[0] and len(token) > 2:
        return token[1:-1]
    return token[1:-1].strip() if token.endswith("\n;") else token
