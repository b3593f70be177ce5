"""Texts that stand where a name belongs, but name nobody: "N/A", "TBD", "No second source".

Read as a supplier, such a text passes for a second source, and so hides a risk.
"""

import re

from rss.io.cells.text import cell_key, is_error
from rss.model.names import fold

_WORD = re.compile(r"[^\W_]+")
# Where a remark starts, as in "Unknown (ask buyer)".
_REMARK = re.compile(r" [-–—] |[:(\[*]")
# For a name in any role.
_NOTHING = re.compile(
    r"n ?a|n ?k|null|nil|nan|none|tb[acd]|t b [acd]|todo|x{3,}|0+|9{4,}|blank|empty|missing|"
    r"undefined|ref|value|k a|n [dcv]|n n|n v t|keine?|unbekannt|inconnu|desconocido|"
    r"not (applicable|available|known|specified|assigned|provided|disclosed|listed|captured|set)|"
    r"to be (determined|confirmed|decided|advised|announced)|see (above|below|notes?)|"
    r"same as above|ditto|"
    r"(unknown|unspecified|unassigned|undisclosed|various|multiple|misc|miscellaneous|others?|no|"
    r"sundry|diverse|dummy|generic|confidential|withheld|one time)"
    r"( (suppliers?|vendors?|sources?|manufacturers?|plants?|buyers?|items?|parts?))?|"
    r"(.* )?redacted( .*)?|"
    r"nicht zugeordnet|non affect[eé]e?|sin asignar|non assegnato|n[aã]o atribu[ií]do|"
    r"niet toegewezen|не присвоено|leer|vide|en blanco|em branco|vuoto|leeg|tom|puste|пусто|"
    r"空白|비어 있음|不明|未定|无|なし"
)
# A supplier's name is a placeholder if it has one of these words, and else only `_FILLING`.
_NEGATING = """no not non none nobody without unknown unspecified unassigned undisclosed
    unidentified undecided undetermined unconfirmed unnamed unavailable unallocated
    anonymous various multiple
    several misc miscellaneous other others sundry dummy generic confidential withheld tba tbc tbd
    pending awaiting await placeholder default single sole onetime time rfq tender be obsolete
    blocked inactive deleted discontinued see any test temp temporary new alternative sourcing
    nicht kein keine keiner keinen ohne unbekannt unbekannter offen sonstige sonstiges sonstiger
    andere diverse diverser verschiedene einmallieferant cpd entfällt ausstehend klärung gesperrt
    klären platzhalter einzelquelle aucun aucune pas sans néant inconnu inconnue autre autres divers
    définir déterminer confirmer attente unique ninguno ninguna sin desconocido desconocida otro
    otros otras varios pendiente definir determinar confirmar único nenhum nenhuma não sem outro
    outros desconhecido diversos vários pendente nessuno nessun senza sconosciuto altro altri vari
    diversi definire geen niet onbekend overig overige diversen nvt bepalen ingen inga ej okänd
    övriga övrigt annan saknas brak nie nieznany inne inni inny pozostali pozostałe różni žádný
    není neznámý ostatní různí nepřiřazeno neuvedeno yok bilinmiyor bilinmeyen diğer belirsiz
    muhtelif tanımsız atanmadı нет не без неизвестно неизвестный неизвестен прочие прочее другие
    другое разные отсутствует уточняется 없음 미정 기타 미상 미지정 해당없음 불명"""
_FILLING = """a an the to of in on at for as by yet is do use used longer only one all second 2nd
    source sources sourced supplier suppliers vendor vendors manufacturer maker smelter provider
    contractor payee creditor company name named party backup alternate identified found selected
    assigned known listed approved qualified defined determined confirmed decided nominated
    awarded required needed given stated reported recorded entered applicable available specified
    approval qualification selection quote review award progress data information info entry record
    account above below note notes comment comments drawing attached list individual individuals
    personal under out still currently open small local
    noch zu lieferant lieferanten kreditor kreditoren quelle zweite zweitlieferant zweitquelle
    angabe angaben bekannt vorhanden definiert verwenden benutzen festgelegt vergeben zutreffend
    mehr relevant verfügbar à de en ne fournisseur fournisseurs renseigné communiqué défini
    attribué objet utiliser seconde deuxième disponible spécifié por proveedor proveedores aplica
    asignado definido especificado usar datos segunda fuente fornecedor fornecedores informado
    aplicável se da fornitore fornitori disponibile applicabile definito specificato usare
    leverancier leveranciers van toepassing nog nader te gebruiken leverantör leverantörer tilldelad
    angivet dostawcy dostawca danych dotyczy przypisano używać dodavatel dodavatele dodavatelé
    tedarikçi tedarikçiler поставщик поставщика поставщики данных указан указано определен
    определён использовать 해당 업체 공급업체 거래처"""
_NEGATIONS = frozenset(map(fold, _NEGATING.split()))
_KNOWN = _NEGATIONS | frozenset(map(fold, _FILLING.split()))
# Firms are called "Time", "New Source" or "Alternative", so these count only in a phrase.
_WEAK = frozenset(("time", "be", "new", "alternative", "see", "sourcing", "test", "non", "nie"))
_PHRASE = re.compile(r"one time|to be|^see \w|(new|test|alternative) (supplier|vendor)|sourcing in")
# Japanese and Chinese have no spaces between their words.
_UNSPACED = re.compile(
    r"(仕入先|取引先|供应商|供應商)?"
    r"(その他|該当なし|該当無し|無し|なし|未定|不明|未設定|未割当|未割り当て|未選定|未登録|諸口|"
    r"検討中|選定中|確認中|使用禁止|使用不可|其他|其它|未知|待定|待确认|待確認|[暂暫]?[无無]|"
    r"未分配|未指定|不详|不詳|不适用|不適用|一次性)(仕入先|取引先|供应商|供應商)?"
)
# A real name with a remark, as in "Acme (pending)" and "Acme - DO NOT USE".
_UNSETTLED = re.compile(r"\b(tb[acd]|pending|not (yet )?(approved|qualified|confirmed))\W*$")
_BARRED = re.compile(
    r"\b(do ?n.?t use|do not use|nicht (mehr )?(verwenden|benutzen)|ne (pas|plus) utiliser|no usar|"
    r"não usar|non usare|niet gebruiken|не использовать)\b|使用禁止|"
    r"[-(*\[] ?(blocked|inactive|obsolete|deleted|disqualified|gesperrt|bloqué)\b"
)
_OWN_MAKE = re.compile(
    r"\W*((made|make|built|produced|manufactured|assembled)\W?)?"
    r"(make|made|self\W?(made)?|own|internal(ly)?|intern|interne|interno|in\W?house|manufactured"
    r"|assembly|phantom|eigen(fertigung|produktion|bau|teil)|hausintern|hausteil|fabrication"
    r"|fabricación propia|produ[cz]ione interna|内製|社内|自社|自制|自製|内制|자체)"
    r"(\W?(production|manufactur(e|ing)|make|made|assembly|interne|製造|生産))?\W*"
)
_NO_VENDOR = re.compile(r"\W*(|n/?a|none)\W*")
_NO_OWNER = re.compile(
    r"(independent|indépendant|independiente|independente|indipendente|unabhängig|eigenständig"
    r"|selbstst?ändig|stand ?alone|self|itself|same|own|private|privately|public|listed|family)"
    r"(ly)?( (owned|held|company|business|firm))?|no (parent|owner|group)( company)?|独立系?"
)
_DATABASE_NULL = "\\N"


def is_placeholder(name: str, role: str) -> bool:
    """Tell whether the name of a "supplier", "manufacturer" or "product" seems to name nothing."""
    if name.isalnum() and name[-1].isdigit() and name[0] not in "09":  # most ids, at once
        return False
    if says_nothing(name) or is_error(name) or name == _DATABASE_NULL:
        return True
    text = fold(name)
    return role == "supplier" and _is_no_supplier(text, _WORD.findall(text))


def says_nothing(text: str) -> bool:
    """Tell whether a text only fills its cell, as "TBD", "unknown" and "?" do."""
    words = _WORD.findall(fold(text))
    return not words or bool(_NOTHING.fullmatch(" ".join(words)))


def _is_no_supplier(text: str, words: list[str]) -> bool:
    """Tell whether a folded name says that there is no supplier, or none that may be used yet."""
    before_remark = _WORD.findall(_REMARK.split(text, 1)[0])
    if _says_nobody(words) or _says_nobody(before_remark):
        return True
    if " ".join(before_remark) in ("n a", "t b d") or words[0] == "tbd":
        return True
    return bool(_UNSETTLED.search(text) or _BARRED.search(text))


def _says_nobody(words: list[str]) -> bool:
    """Tell whether words such as "no second source" deny a supplier, and name no firm."""
    if not _KNOWN.issuperset(words):
        return bool(_UNSPACED.fullmatch("".join(words)))
    if _NEGATIONS.intersection(words) - _WEAK:
        return True
    if len(words) > 1 and words[0] in ("non", "nie"):
        return True
    return bool(_PHRASE.search(" ".join(words)))


def is_own_make(cell: object) -> bool:
    """Tell whether a supplier's cell says that the company makes the part, as "In-house" does."""
    return bool(_OWN_MAKE.fullmatch(cell_key(cell)))


def names_no_vendor(cell: object) -> bool:
    """Tell whether the supplier's cell of an assembly is empty, or like "N/A" or "In-house"."""
    return is_own_make(cell) or bool(_NO_VENDOR.fullmatch(cell_key(cell)))


def is_no_owner(cell: object) -> bool:
    """Tell whether a cell under "Parent" says that there is none, as "Independent" does."""
    key = cell_key(cell)
    if not key:
        return False
    return bool(_NO_OWNER.fullmatch(" ".join(_WORD.findall(key)))) or is_placeholder(
        key, "supplier"
    )
