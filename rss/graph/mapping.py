"""Mapping files: where the supply model is in a graph that has other labels and types."""

import re
import tomllib
from pathlib import Path
from typing import Any

from rss.errors import InputError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import RESERVED, Layout
from rss.graph.queries import identifier
from rss.graph.store.network_store import NetworkStore
from rss.model.names import did_you_mean, fold

_KEYS = {
    "": ("network", "cypher", "supplier", "product", "manufacturer", "relationships"),
    "supplier": ("label", "key", "name", "disrupted", "recovery_cost"),
    "product": ("label", "key", "name", "weight"),
    "manufacturer": ("label", "key", "name", "weight"),
    "relationships": ("supplies", "required_by"),
}
_LARGEST_FILE = 1_000_000
_LONGEST_PATH = 10
# A mapped label may be one that loads use too; their nodes stay out of the mapped network.
_NOT_LOADED = (
    "({0}.network IS NULL OR NOT EXISTS {{ MATCH (loaded:RssNetwork) "
    "WHERE loaded.network = {0}.network AND loaded.loaded_by IS NOT NULL }})"
)


def read_mapping(path: str | Path) -> Layout:
    file = _MappingFile(Path(path))
    properties = {key: file.text("supplier", key, key) for key in ("disrupted", "recovery_cost")}
    fragments = file.node("supplier")
    fragments |= {slot: f"s.{identifier(name)}" for slot, name in properties.items()}
    query = file.text("", "cypher") if "cypher" in file.table("") else None
    for section in ("product", "manufacturer", "relationships"):
        if query and file.table(section):
            raise file.error(section, f"with cypher, [{section}] is not used. Remove one of them")
    if not query:
        for section in ("product", "manufacturer"):
            fragments |= file.node(section)
            weight = file.text(section, "weight") if "weight" in file.table(section) else None
            fragments[f"{section}_weight"] = f"{section[0]}.{identifier(weight)}" if weight else "1"
        fragments |= {key: file.path_pattern(key) for key in _KEYS["relationships"]}
    reserved = (*RESERVED, *properties.values())
    named = tuple(
        (section, key, name)
        for section in ("supplier", "product", "manufacturer")
        for key, name in file.table(section).items()
        if key not in ("label", "key")
    )
    return Layout(fragments, file.text("", "network", file.path.stem), query, reserved, named)


def check_properties(store: NetworkStore, tx: Transaction) -> None:
    """A misspelt cost would count as 1, and a misspelt flag as healthy."""
    present: dict[str, list[str]] = {}
    for section, key, name in store.layout.named_properties:
        if section not in present:
            slots = {"label": store.layout.fragments[f"{section}_label"]}
            present[section] = store.run(tx, "internal/property_keys", slots)[0]["keys"]
        have = present[section]
        # Before the first disruption no node has the flag, so only another spelling is suspect.
        suspect = fold(name) in map(fold, have) if key == "disrupted" else bool(have)
        if suspect and name not in have:
            raise InputError(
                f"No {section} node has the property {name!r}{did_you_mean(name, have)}. "
                f"Correct or remove {key} under [{section}] in the mapping file."
            )


class _MappingFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with path.open("rb") as stream:
                raw = stream.read(_LARGEST_FILE + 1)
            if len(raw) > _LARGEST_FILE:
                raise InputError(f"{path} is over 1 MB, so it is no mapping file. Check --mapping.")
            text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
            self._text = re.sub(r"\r\n?", "\n", text)
            self._content = tomllib.loads(self._text)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check --mapping.") from None
        except UnicodeError:
            raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is not valid TOML: {error}. Mend that line.") from None
        for section, known in _KEYS.items():
            for key in self.table(section).keys() - known:
                hint = did_you_mean(key, known)
                problem = f"unknown key {key!r}{hint}. Use one of {', '.join(known)}"
                raise self.error(section, problem, key)

    def error(self, section: str, problem: str, key: str = "") -> InputError:
        """Points at the key's line, else at the section's."""
        header = re.search(rf"(?m)^[ \t]*\[?\s*{section}\b", self._text) if section else None
        start = header.end() if header else 0
        found = key and re.compile(rf"(?m)^[ \t\[]*{re.escape(key)}\b").search(self._text, start)
        line = self._text.count("\n", 0, found.end() if found else start) + 1
        return InputError(f"{self.path}, line {line}: {problem}.")

    def table(self, section: str) -> dict[str, Any]:
        content = self._content.get(section, {}) if section else self._content
        if not isinstance(content, dict):
            raise self.error(
                section, f"{section} must be a table. Write [{section}] above its keys"
            )
        return content

    def text(self, section: str, key: str, default: str | None = None) -> str:
        value = self.table(section).get(key, default)
        if not isinstance(value, str) or not value.strip() or "\0" in value:
            place = f" under [{section}]" if section else ""
            raise self.error(section, f'{key} needs a text. Write {key} = "..."{place}', key)
        return value

    def node(self, section: str) -> dict[str, str]:
        node, label, key = section[0], self.text(section, "label"), self.text(section, "key")
        id_value = f"{node}.{identifier(key)}"
        name_value = f"{node}.{identifier(self.text(section, 'name', key))}"
        id_text, name_text = f"toStringOrNull({id_value})", f"toStringOrNull({name_value})"
        return {
            f"{section}_label": identifier(label),
            f"{section}_scope": f"{id_value} IS NOT NULL AND {_NOT_LOADED.format(node)}",
            f"{section}_id": id_text,
            f"{section}_name": f"coalesce({name_text}, {id_text})",
        }

    def path_pattern(self, key: str) -> str:
        """["<ORDERS", "<PURCHASED"] becomes <-[:ORDERS]-()<-[:PURCHASED]-."""
        value = self.table("relationships").get(key)
        steps: list[Any] = value if isinstance(value, list) else [value]
        types = [step.removeprefix("<") if isinstance(step, str) else "" for step in steps]
        if not 0 < len(types) <= _LONGEST_PATH or not all(types) or "\0" in "".join(types):
            problem = (
                f'{key} needs a relationship type or a list of them. Write {key} = "TYPE" under '
                '[relationships], or "<TYPE" for one that points the other way'
            )
            raise self.error("relationships", problem, key)
        return "()".join(
            f"<-[:{identifier(kind)}]-" if step.startswith("<") else f"-[:{identifier(kind)}]->"
            for step, kind in zip(steps, types, strict=True)
        )
