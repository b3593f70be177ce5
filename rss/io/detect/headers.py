"""What the usual column headers mean."""

import re
from functools import lru_cache

from rss.model.columns import COLUMNS
from rss.model.names import fold

_STEMS = {
    "manufacturer": """manufacturer plant buyer customer client purchaser factory facility site oem
        assembly parent parentitem parentpart parentassembly parentmaterial productassembly
        buyingcompany buyingorganisation buyingorganization werk werks kunde käufer abnehmer usine
        acheteur planta comprador cliente stabilimento zakład завод покупатель
        工場 工厂 工廠 공장""",
    "product": """product part item material component componentitem componentpart sku article
        child childitem childpart matnr artikel teil teile bauteil produkt produit pièce composant
        producto produto artículo prodotto articolo materiał товар материал деталь 品目 部品 品名
        品番 製品 物料 零件 产品 產品 품목 부품 자재""",
    "supplier": """supplier vendor seller provider distributor contractor creditor payee lifnr
        lieferant lieferanten kreditor fournisseur proveedor fornecedor fornitore leverancier
        leverantör dostawca dodavatel tedarikçi поставщик 仕入先 取引先 サプライヤー 供应商 供應商
        공급업체 공급사 거래처""",
}
_NAME_WORDS = ("name", "description", "desc", "bezeichnung", "名称", "名稱", "名", "명")
_ID_WORDS = ("id", "no", "nr", "num", "number", "nummer", "code", "key", "コード", "编码", "코드")
_SYNONYMS = {
    fold(stem) + ending: role
    for role, stems in _STEMS.items()
    for stem in stems.split()
    for plural in ("", "s")
    for ending in (plural + word for word in ("", *_NAME_WORDS, *_ID_WORDS))
}
_ABOUT_FIRMS = """supplier vendor name country region city state province prefecture address zip
    postcode location site latitude lat tier risk rating score cost disrupted land ort pays país"""
_FIRM_WORDS = frozenset(_ABOUT_FIRMS.split())
_RANK = "primary|main|preferred|first|second|secondary|third|alt|alternate|alternative|backup|other"
_RANKED = re.compile(rf"(?:{_RANK})?(\D+?)\d{{0,2}}(?:name)?")
_UNIT = re.compile(r"\s*[(\[][^(\[]*[)\]]\s*$")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")
_LONGEST = 200


def header_key(header: str) -> str:
    """Shared by headers that differ in case, spacing or punctuation."""
    return "".join(filter(str.isalnum, fold(header))) or fold(header)


_VALUE_ROLES = {
    header_key(header): name
    for name, column in COLUMNS.items()
    if column.in_format_1
    for header in (name, *column.headers)
}


def words(header: str) -> list[str]:
    return [fold(word) for word in _WORD_BREAK.split(header) if word]


def subject(header: str) -> list[str]:
    """What a column identifies: ['vendor'] for 'Vendor No.'."""
    found = words(header)
    return found[:-1] if len(found) > 1 and found[-1] in (*_NAME_WORDS, *_ID_WORDS) else found


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """The role that a header suggests, also after a prefix like that in EKKO.LIFNR."""
    if len(header) > _LONGEST:
        return None
    parts = header.split(".")
    for start in range(len(parts)):
        key = header_key("".join(parts[start:]))
        if role := _SYNONYMS.get(key) or _VALUE_ROLES.get(key):
            return role
    return "recovery_cost" if header_key(_UNIT.sub("", header)) == "recoverycost" else None


def is_ranked_supplier(header: str) -> bool:
    """'Supplier 2', 'Alternate vendor'."""
    found = _RANKED.fullmatch(header_key(header[:_LONGEST]))
    return found is not None and not role_of(header) and _SYNONYMS.get(found[1]) == "supplier"


def is_cost(header: str) -> bool:
    return header_key(_UNIT.sub("", header[:_LONGEST])) == "cost"


def is_site(header: str) -> bool:
    """A place that could as well be the supplier's as the buyer's."""
    return subject(header) in (["site"], ["facility"], ["factory"])


def is_description(header: str) -> bool:
    return header_key(header).endswith(_NAME_WORDS)


def is_assembly(header: str) -> bool:
    """The buyer's column in a bill of materials, as against that of a stock report."""
    return any(word in header_key(header) for word in ("parent", "assembl"))


def describes_a_firm(header: str) -> bool:
    return not _FIRM_WORDS.isdisjoint(words(header))


def hints_at_product(header: str) -> bool:
    """Not a known header, but close enough that leaving it unread could be a mistake."""
    from rapidfuzz.distance import OSA

    return any(
        _SYNONYMS.get(word) == "product" or OSA.distance(word, "product") <= 1
        for word in words(header)
    )
