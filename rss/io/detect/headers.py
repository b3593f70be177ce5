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
# What ERP systems print. These count only where a table has none of the usual headers.
_ERP_STEMS = {
    "manufacturer": """plnt plt plnts centro ce divisione divisionlogistique receivingplant
        shiptoplant shiptoorganization shiptoorganisation inventoryorganization inventoryorg
        vestiging fabriek anläggning závod プラント 플랜트""",
    "product": """matl mat pn partnbr itemid ipn idnrk komponente componente composante matériel
        materiale materiaal malzeme 物料号 料號 料号 构成品目 構成品目""",
    "supplier": """vendorsupplyingplant suppliersupplyingplant lieferantlieferwerk vendoraccount
        supplieraccount fournisseurdivisionfourn fournisseurdivisionlivreuse
        proveedorcentrosuministrador fornecedorcentrofornecedor fornitoredivisionefornitrice
        仕入先供給プラント 供应商供货工厂
        buyfromvendor fixedvendor fixvendor fixedsupplier vend vndr
        lief fourn acreedor partseller partsupplier partvendor itemvendor itemsupplier 廠商 厂商""",
}
_ERP_SYNONYMS = {
    fold(stem) + ending: role
    for role, stems in _ERP_STEMS.items()
    for stem in stems.split()
    for ending in ("", *_NAME_WORDS, *_ID_WORDS)
    if stem not in ("ce", "mat") or ending
}
_LEADING_NAME = r"name|nom|nombre|nome|naam|nazwa|description|désignation|descripción"
_LEADING_ID = r"code|c[oó]digo|codice|c[oó]d|num[eé]ro|número|nummer|n[°º]|nr|réf|référence|id"
# "Name of vendor", "Code fournisseur"
_LEADING = re.compile(rf"(?:({_LEADING_NAME})|{_LEADING_ID})\W+(?:(?:of|d[aeiou][lrs]?|d)\W+)?(.+)")
_TABLE_PREFIX = re.compile(r"[A-Z0-9]{3,5}[-~_](?=[A-Z]{5}$)")  # EKKO-LIFNR
_PART_TEXT = re.compile(
    "(?:object|objekt|line)?(?:short|kurz)?(?:text|description|desc|bezeichnung|benennung|beschreibung"
    "|désignation|designation|libellé|descripción|descrizione|descrição|omschrijving|txz01|maktx)"
    "|materialkurztext|textobreve|textecourt|testobreve|テキスト短|短文本|名称|наименование"
    "|(?:manufacturer|mfr|mfg)part(?:number|no)?1?|mpn|comment|libref"
)
_MAKERS_DETAIL = re.compile(
    "(?:part)?(?:manufacturers?|manuf|mfr|mfg|mfgr|maker|oem|hersteller)"
    "(?:(?:part|item|material|teile?|artikel|order|catalog)(?:number|nummer|num|no|nr|code|id)?|pn|sku|ref)\\d?"
    "|mpn\\d?|mfrpn|htn|(?:réf|ref|référence|referencia)(?:du|del)?fabrican?te?|メーカー?(?:型番|品番)"
    "|(?:制造商|製造商)(?:料号|料號|型号|零件编号)|(?:ref|reference)?designators?|refdes|footprint"
)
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
    if column.strict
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
    """The role that a header suggests."""
    if len(header) > _LONGEST:
        return None
    if role := _usual_role(header):
        return role
    bare = _TABLE_PREFIX.sub("", _UNIT.sub("", header))
    leading = _LEADING.fullmatch(header.lower())
    keys = [header_key(text) for text in (bare, leading[2] if leading else "")]
    roles = [_ERP_SYNONYMS.get(key) or _SYNONYMS.get(key) for key in keys]
    unit = header_key(header.removeprefix(bare)) if header.startswith(bare) else ""
    # In brackets only a technical name is passed over: "Supplier (old)" is another column.
    is_remark = unit and unit not in (*_NAME_WORDS, *_ID_WORDS) and not _SYNONYMS.get(unit)
    return _ERP_SYNONYMS.get(header_key(header)) or (None if is_remark else roles[0] or roles[1])


def is_usual(header: str) -> bool:
    return _usual_role(header[:_LONGEST]) is not None


def _usual_role(header: str) -> str | None:
    """Also after a prefix like that in EKKO.LIFNR."""
    parts = header.split(".")
    for start in range(len(parts)):
        key = header_key("".join(parts[start:]))
        if role := _SYNONYMS.get(key) or _VALUE_ROLES.get(key):
            return role
    return "recovery_cost" if header_key(_UNIT.sub("", header)) == "recoverycost" else None


def is_ranked_supplier(header: str) -> bool:
    """'Supplier 2', 'Alternate vendor'."""
    found = _RANKED.fullmatch(header_key(header[:_LONGEST]))
    return found is not None and not is_usual(header) and _SYNONYMS.get(found[1]) == "supplier"


def is_cost(header: str) -> bool:
    return header_key(_UNIT.sub("", header[:_LONGEST])) == "cost"


def is_site(header: str) -> bool:
    """A place that could as well be the supplier's as the buyer's."""
    return subject(header) in (["site"], ["facility"], ["factory"]) or not is_usual(header)


def is_description(header: str) -> bool:
    leading = _LEADING.fullmatch(header.lower())
    return header_key(header).endswith(_NAME_WORDS) or bool(leading and leading[1])


def is_number(header: str) -> bool:
    header = ".".join(header.rstrip(".").split(".")[-2:])
    leading = _LEADING.fullmatch(header.lower())
    ends = header_key(header).endswith(_ID_WORDS) and stem_of(header) != header_key(header)
    return ends or "#" in header or bool(leading and not leading[1])


def stem_of(header: str) -> str:
    """Shared by the headers of one thing's number and name."""
    path, _, last = header.rpartition(".")
    if path and header_key(last) in (*_NAME_WORDS, *_ID_WORDS):  # awards.suppliers.id
        return header_key(path)
    leading = _LEADING.fullmatch(header.lower())
    key = header_key(leading[2] if leading else header)
    stems = (key.removesuffix(word) for word in (*_NAME_WORDS, *_ID_WORDS, "account"))
    stem = next((s for s in stems if s != key and role_of(s)), key)
    return {"lieferanten": "lieferant", "werks": "werk", "plnt": "plant"}.get(stem, stem)


def is_part_text(header: str) -> bool:
    """It describes the row's part, if the table is about parts."""
    return bool(_PART_TEXT.fullmatch(header_key(header[:_LONGEST])))


def is_maker(header: str) -> bool:
    return subject(header) in (["manufacturer"], ["oem"])


def is_makers_detail(header: str) -> bool:
    """What only a parts list has, such as the maker's own part number."""
    return bool(_MAKERS_DETAIL.fullmatch(header_key(header[:_LONGEST])))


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
