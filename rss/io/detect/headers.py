"""What the usual column headers mean, in many languages and as ERP systems print them.

A header is mostly a *stem*, such as "Vendor", and perhaps a word for a name or a number, as in
"Vendor No.". `role_of` gives a header's role, and the other functions tell apart the headers that
share one. All of them look at the header alone, never at the cells.
"""

import re
from functools import lru_cache

from rss.io.options import VALUE_COLUMNS
from rss.model.columns import COLUMNS
from rss.model.names import fold

_LONGEST_HEADER = 200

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
# These are too short to mean anything without a word such as "No." after them.
_STEMS_THAT_NEED_AN_ENDING = ("ce", "mat")
# Where a stem takes another form before an ending: "Lieferant", but "Lieferantenname".
_PLAIN_STEMS = {"lieferanten": "lieferant", "werks": "werk", "plnt": "plant"}
_NAME_WORDS = ("name", "description", "desc", "bezeichnung", "名称", "名稱", "名", "명")
_ID_WORDS = ("id", "no", "nr", "num", "number", "nummer", "code", "key", "コード", "编码", "코드")
_ENDINGS = (*_NAME_WORDS, *_ID_WORDS)

# In "Name of vendor" and "Code fournisseur" that word comes first. Group 1 is set if it is a word
# for a name, and group 2 is the stem.
_LEADING_NAME = r"name|nom|nombre|nome|naam|nazwa|description|désignation|descripción"
_LEADING_ID = r"code|c[oó]digo|codice|c[oó]d|num[eé]ro|número|nummer|n[°º]|nr|réf|référence|id"
_LEADING = re.compile(rf"(?:({_LEADING_NAME})|{_LEADING_ID})\W+(?:(?:of|d[aeiou][lrs]?|d)\W+)?(.+)")
_TABLE_PREFIX = re.compile(r"[A-Z0-9]{3,5}[-~_](?=[A-Z]{5}$)")  # as in EKKO-LIFNR
_BRACKETS_AT_END = re.compile(r"\s*[(\[][^(\[]*[)\]]\s*$")
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])")

# These two are matched against a header's key.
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
_RANK = """primary main preferred first 1st secondary second 2nd third 3rd alternative alternativer
    alternativo alternatif alternate alternativ alt backup other substitute fallback haupt
    zweiter zweit ersatz ausweich secondaire secundario secundário secondario principal 第二 第2
    代替 备选 备用 desecours derespaldo"""
_RANK_WORD = "|".join(_RANK.split())  # a word comes before those that it starts with
# Groups 1 and 3 are the rank, before or after the stem in group 2.
_RANKED = re.compile(rf"({_RANK_WORD})?(\D+?)({_RANK_WORD}|\d{{1,2}}|[abc])?(?:name)?")
_SOURCE_WORDS = ("source", "sources", "quelle", "bezugsquelle", "fuente", "fonte")
_BARE_NAME = re.compile(
    "(company|firm|business|organi[sz]ation|partner|legal|display|complete)?name|id|code|no|number"
    "|company(id)?|firm|organi[sz]ation|partner|firma|firmenname|unternehmen|nom|société|entreprise"
    "|raisonsociale|nombre|nome|empresa|razónsocial|azienda|naam|nazwa|会社名|企業名|名称|公司名称"
)
# Headers that are not near one of ours in spelling, but in meaning.
_ROLE_BY_MEANING = {
    "recover.*(cost|price|budget)|(cost|price).*recover": "recovery_cost",
    "recover.*(day|time|week)|(day|time|week).*recover": "recovery_days",
    "^(supplier|vendor)?(is|has)?disrupt(ed|ion)?(flag|status|yn|now)?$": "disrupted",
}


def header_key(header: str) -> str:
    """Return the key that headers share if they differ only in case, spacing or punctuation."""
    folded = fold(header)
    return "".join(filter(str.isalnum, folded)) or folded


def _usual_roles() -> dict[str, str]:
    """Return the role of each usual header, by its key.

    That covers the three names, and the values that every table is searched for, such as
    "disrupted". The headers of the optional values may hold a unit, and are left to `units.py`.
    """
    roles = {}
    for name, column in COLUMNS.items():
        if column.strict:
            for header in (name, *column.headers):
                roles[header_key(header)] = name
    return roles | _NAME_ROLE_BY_KEY


def _name_roles() -> dict[str, str]:
    """Return the role of each key that a usual stem gives, also in the plural or with an ending."""
    roles = {}
    for role, stems in _STEMS.items():
        for stem in map(fold, stems.split()):
            for ending in ("", *_ENDINGS):
                roles[stem + ending] = role
                roles[stem + "s" + ending] = role
    return roles


def _erp_roles() -> dict[str, str]:
    """Return the role of each key that an ERP system's stem gives, with or without an ending."""
    roles = {}
    for role, stems in _ERP_STEMS.items():
        for stem in map(fold, stems.split()):
            if stem not in _STEMS_THAT_NEED_AN_ENDING:
                roles[stem] = role
            for ending in _ENDINGS:
                roles[stem + ending] = role
    return roles


_NAME_ROLE_BY_KEY = _name_roles()
_USUAL_ROLE_BY_KEY = _usual_roles()
_ERP_ROLE_BY_KEY = _erp_roles()
_VALUE_ROLE_BY_KEY = {header_key(name): name for name in VALUE_COLUMNS}


def words(header: str) -> list[str]:
    """Split a header into folded words, also at camel case: "VendorNo" gives vendor and no."""
    return [fold(word) for word in _WORD_BREAK.split(header) if word]


def subject(header: str) -> list[str]:
    """Return the words for what a column identifies, such as ["vendor"] for "Vendor No."."""
    header_words = words(header)
    if len(header_words) > 1 and header_words[-1] in _ENDINGS:
        return header_words[:-1]
    return header_words


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """Return the role that a header suggests, such as "supplier" for "Vendor No.", or None."""
    if len(header) > _LONGEST_HEADER:
        return None
    role = _usual_role(header) or _ERP_ROLE_BY_KEY.get(header_key(header))
    if role:
        return role
    bare = _TABLE_PREFIX.sub("", _BRACKETS_AT_END.sub("", header))
    if header.startswith(bare) and _is_remark(header.removeprefix(bare)):
        return None
    role = _role_of_stem(bare)
    leading = _LEADING.fullmatch(header.lower())
    if role is None and leading:
        return _role_of_stem(leading[2])
    return role


def _usual_role(header: str) -> str | None:
    """Return the role of a usual header, also after a prefix with a dot, as in EKKO.LIFNR."""
    parts = header.split(".")
    for start in range(len(parts)):
        key = header_key("".join(parts[start:]))
        if key in _USUAL_ROLE_BY_KEY:
            return _USUAL_ROLE_BY_KEY[key]
    if header_key(_BRACKETS_AT_END.sub("", header)) == "recoverycost":  # with a currency
        return "recovery_cost"
    return None


def _role_of_stem(text: str) -> str | None:
    """Return the role of a manufacturer's, a product's or a supplier's header, usual or ERP's."""
    key = header_key(text)
    return _ERP_ROLE_BY_KEY.get(key) or _NAME_ROLE_BY_KEY.get(key)


def _is_remark(brackets: str) -> bool:
    """Tell whether brackets make a column another one, as "(old)" does and "(LIFNR)" does not."""
    key = header_key(brackets)
    return bool(key) and key not in _ENDINGS and key not in _NAME_ROLE_BY_KEY


def is_usual(header: str) -> bool:
    """Tell whether a header is one of the usual ones, which win over those of ERP systems."""
    return _usual_role(header[:_LONGEST_HEADER]) is not None


def is_ranked_supplier(header: str) -> bool:
    """Tell whether a header is like "Supplier 2", "Alternate vendor" or "Second source"."""
    ranked = _RANKED.fullmatch(header_key(header[:_LONGEST_HEADER]))
    if ranked is None or header_key(header) in _USUAL_ROLE_BY_KEY:
        return False
    before, stem, after = ranked.groups()
    if not before and not after:
        return False
    if stem in _SOURCE_WORDS:  # a "Primary source" is as often a country or a document
        return before not in (None, "primary", "main", "preferred", "first", "1st", "other")
    return _NAME_ROLE_BY_KEY.get(stem) == "supplier"


def is_bare_name(header: str) -> bool:
    """Tell whether a header is like "Name", "Id" or "Company", and does not say whose."""
    return bool(_BARE_NAME.fullmatch(header_key(header[:_LONGEST_HEADER])))


def is_cost(header: str) -> bool:
    """Tell whether a header is just "Cost", perhaps with a currency in brackets."""
    return header_key(_BRACKETS_AT_END.sub("", header[:_LONGEST_HEADER])) == "cost"


def is_site(header: str) -> bool:
    """Tell whether a buyer's header could as well name a place of the supplier."""
    return subject(header) in (["site"], ["facility"], ["factory"]) or not is_usual(header)


def is_description(header: str) -> bool:
    """Tell whether a header is that of a name, as "Vendor Name" and "Nom du fournisseur" are."""
    leading = _LEADING.fullmatch(header.lower())
    leads_with_name_word = leading is not None and leading[1] is not None
    return leads_with_name_word or header_key(header).endswith(_NAME_WORDS)


def is_number(header: str) -> bool:
    """Tell whether a header is that of an id, like "Vendor No", "Vendor #" or "Code client"."""
    last_two_parts = header.rstrip(".").split(".")[-2:]  # of a JSON path like awards.suppliers.id
    header = ".".join(last_two_parts)
    key = header_key(header)
    ends_with_id_word = key.endswith(_ID_WORDS) and stem_of(header) != key
    leading = _LEADING.fullmatch(header.lower())
    leads_with_id_word = leading is not None and leading[1] is None
    return ends_with_id_word or leads_with_id_word or "#" in header


def stem_of(header: str) -> str:
    """Return the key that one thing's number and name share: "vendor" for "Vendor No"."""
    path, _, last_part = header.rpartition(".")
    if path and header_key(last_part) in _ENDINGS:  # as in awards.suppliers.id
        return header_key(path)
    leading = _LEADING.fullmatch(header.lower())
    stem = header_key(leading[2] if leading else header)
    for ending in (*_ENDINGS, "account"):
        if stem.endswith(ending) and role_of(stem.removesuffix(ending)):
            stem = stem.removesuffix(ending)
            break
    return _PLAIN_STEMS.get(stem, stem)


def is_part_text(header: str) -> bool:
    """Tell whether a column like "Short Text" describes the part, if the rows are about parts."""
    return bool(_PART_TEXT.fullmatch(header_key(header[:_LONGEST_HEADER])))


def is_maker(header: str) -> bool:
    """Tell whether a buyer's header could also mean who makes the part, as "Manufacturer" can."""
    return subject(header) in (["manufacturer"], ["oem"])


def is_makers_detail(header: str) -> bool:
    """Tell whether only a parts list has such a column, as it has the maker's own part number."""
    return bool(_MAKERS_DETAIL.fullmatch(header_key(header[:_LONGEST_HEADER])))


def is_assembly(header: str) -> bool:
    """Tell whether a buyer's header is that of a bill of materials, and not of a stock report."""
    key = header_key(header)
    return "parent" in key or "assembl" in key


def describes_a_firm(header: str) -> bool:
    """Tell whether a header has a word like "country" or "rating", as tables of suppliers have."""
    return not _FIRM_WORDS.isdisjoint(words(header))


def hints_at_product(header: str) -> bool:
    """Tell whether an unknown header is so near a product's that ignoring it may be a mistake."""
    from rapidfuzz.distance import OSA

    return any(
        _NAME_ROLE_BY_KEY.get(word) == "product" or OSA.distance(word, "product") <= 1
        for word in words(header)
    )


def role_meant_by(header: str) -> str | None:
    """Return the declared column that a header such as "Recovry cost" seems to mean."""
    from rapidfuzz.distance import OSA

    key = header_key(header[:100])
    for our_key, role in _VALUE_ROLE_BY_KEY.items():
        typos_allowed = 2 if len(our_key) > 11 else 1
        is_near = OSA.distance(key.removeprefix("supplier"), our_key) <= typos_allowed
        # "Product height" is one letter from product_weight, and a word of its own.
        if is_near and "height" not in key:
            return role
        if our_key in key and role != "disrupted":
            return role
    for stem, role in _ROLE_BY_MEANING.items():
        if re.search(stem, key):
            return role
    return None
