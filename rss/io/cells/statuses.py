"""What the words of a status column say, in many languages.

A status is about one of two things. A supplier is *stopped* or operating. A source is *barred*
(blocked, expired, disqualified) or approved; a barred source is also called a dead one.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from rss.io.cells.dates import days_meant
from rss.io.cells.text import cell_key, flag_of, text_of
from rss.io.detect.headers import header_key, words
from rss.model.names import fold
from rss.model.today import current_day


def _words(text: str) -> frozenset[str]:
    """Return the words of a list, in the form in which cells are compared with them."""
    return frozenset(fold(word) for word in text.split())


_STOPPED = _words("""disrupted disruption stopped down halted shutdown shut offline outage affected
    impact auswirkung
    impacted interrupted suspended ongoing unresolved destroyed damaged flooded bankrupt insolvent
    inoperative unavailable gestört ausgefallen ausfall betroffen stillstand gestoppt unterbrochen
    arrêté arrêt perturbé touché impacté affecté interrompu parado parada detenido afectado
    interrumpido afetado interrompido fermo interrotto colpito gestopt getroffen verstoord stoppad
    drabbad wstrzymany zastaven durdu остановлен 停止 停止中 操業停止 被災 影響あり 停产 停產 停工
    中断 中斷 受影响 중단 가동중단 피해""")
_OPERATING = _words("""operating operational running recovered resolved restored resumed reopened
    normal ok okay fine unaffected online producing delivering shipping deliver up back cleared
    available betrieb läuft behoben wiederhergestellt lieferfähig erledigt gelöst opérationnel
    rétabli résolu service activité operativo operativa operando recuperado resuelto restablecido
    operacional resolvido ripristinato risolto operationeel hersteld opgelost drift återställd
    działa provozu çalışıyor работает восстановлен 稼働 稼働中 操業中 通常 正常 復旧 復旧済
    復旧済み 影響なし 已恢复 已恢復 复工 已复工 未受影响 정상 복구 복구완료 가동중""")
_NOT = _words("not no non nicht kein keine außer hors pas não fuera fuori niet ej nie не out")
# Words that change nothing in a status.
_FILLERS = _words("""is are you your site plant supplier vendor currently now still fully again in
    of to as and has been able can production operation operations by the event wieder voll ist en
    de à l i v ja yes y n flag status""")
# Where a remark starts, as in "Down since Monday" and "OK (checked)".
_REMARK = re.compile(r" [-–—] |[:;,(]| since | seit | depuis ")
# For headers.
_STATUS = re.compile(
    r"status|statut|estado|stato|state$|zustand|état|situa[tcçz]|lifecycle|stav$|durum|статус|"
    r"состояние|状態|状況|状态|狀態|ステータス|상태"
)
_BARRED = _words("""blocked block blk notkz sperm sperr sperre gesperrt sperrkennzeichen
    einkaufssperre loekz loevm deleted deletion löschkennzeichen löschvormerkung gelöscht inactive
    inaktiv deactivated disabled disqualified disqualifiziert unqualified unapproved debarred
    banned barred blacklisted delisted expired abgelaufen terminated revoked suspended withdrawn
    archived hold discn bloqué blocage inactif expiré radié résilié disqualifié bloqueado bloqueo
    bloqueio inactivo inativo caducado vencido descalificado bloccato blocco inattivo scaduto
    geblokkeerd inactief verlopen spärrad zablokowany blokada nieaktywny blokován bloke pasif
    заблокирован блокировка ブロック 取引停止 無効 失効 冻结 已冻结 凍結 停用 禁用 失效 차단
    거래중지""")
# These may as well be about the part, or about one order.
_MAYBE_BARRED = _words("""discontinued obsolete eol rejected cancelled canceled pending prospective
    former phased ausgelaufen abgelehnt storniert obsolète 廃止""")
_APPROVED = _words("""active approved qualified valid enabled released certified aktiv freigegeben
    qualifiziert zugelassen gültig actif approuvé qualifié homologué activo ativo aprobado aprovado
    homologado attivo approvato actief goedgekeurd aktywny активен 有効 有效 承認 활성""")
_UNAVAILABLE = _words("""unavailable undeliverable indisponible indisponível indisponibile
    niedostępny недоступен 供給不可 供給停止 入手不可 缺货 断货 공급불가""")
_AVAILABLE = _words("""available deliverable lieferbar verfügbar disponible disponível disponibile
    leverbaar dostępny доступен 供給可 入手可 有货 공급가능""")
_ABOUT_A_SOURCE = _FILLERS | _words("""be will longer mehr temporarily
    source supply for purchasing purchase central indicator ind
    on marked record bezugsquelle lieferant fournisseur proveedor approval qualification""")
_LONGEST = 200  # characters of a cell that are looked at

# These patterns are for the keys of headers.
_VALID_TO = re.compile(
    r"valid(ity)?(to|until|till|thru|through|end)|effective(to|until)|(approved|qualified)until|"
    r"gültigbis|gueltigbis|gültigkeitsende|^bdatu$|^datbi$|findevalidit|val(able|ide)jusqu|"
    r"v[aá]lid[oa](hasta|até|a$|fino)|findevalidez|finevalidit|geldigtot|giltigtill|ważn[ey]do|"
    r"platnostdo|действ\w+до|有効期限|有効終了|有效期至|有效至|유효종료"
)
# These may as well end an order or a batch.
_ENDS = re.compile(
    r"expir|end(date)?$|dateend|ablauf|enddatum|datedefin|vencimiento|scadenza|終了日"
)
_VALID_FROM = re.compile(r"validfrom|effectivefrom|gültigab|gueltigab|^vdatu$|débutdevalidit")
_AVAILABILITY = re.compile(
    r"availab(le|ility)$|availability(info|status)|verfügbar|lieferbar|lieferfähig|disponib|"
    r"leverbaar|供給状況|供货情况"
)
# A block on payments or on stock does not end a source.
_OTHER_BLOCKS = re.compile("payment|invoice|zahl|stock|bestand|qty|quantity")


def is_stopped(cell: object) -> bool | None:
    """Return True for "Disrupted" or "Not operating", False for "Recovered", and else None."""
    return _meaning(cell, yes=_STOPPED, no=_OPERATING, fillers=_FILLERS)


def is_barred(cell: object) -> bool | None:
    """Return True for "Blocked" or "Not approved", False for "Active", and else None."""
    if fold(text_of(cell)) in ("do not use", "no longer used", "end of life"):
        return True
    return _meaning(cell, yes=_BARRED, no=_APPROVED, fillers=_ABOUT_A_SOURCE)


def may_be_barred(cell: object) -> bool:
    """Tell whether a cell has a word such as "Obsolete", which need not be about the source."""
    fillers = _ABOUT_A_SOURCE | {"out"}  # "phased out" is no negation
    return bool(_meaning(cell, yes=_MAYBE_BARRED, no=frozenset(), fillers=fillers))


def is_unavailable(cell: object) -> bool | None:
    """Return True for "Unavailable" or "Not available", False for "Available", and else None."""
    return _meaning(cell, yes=_UNAVAILABLE, no=_AVAILABLE, fillers=_ABOUT_A_SOURCE)


def is_availability(header: str) -> bool:
    """Tell whether a header is like "Availability" or "Available"."""
    return bool(_AVAILABILITY.search(header_key(header)))


def is_status(header: str) -> bool:
    """Tell whether a header announces a status. "State" alone is mostly part of an address."""
    folded = fold(header)
    return bool(_STATUS.search(folded)) and folded not in ("state", "estado")


def split_off_remark(text: str) -> tuple[str, str]:
    """Return a status and the remark after it, such as "OK" and "checked" for "OK (checked)"."""
    status, *remark = _REMARK.split(text, 1)
    return status.strip(), "".join(remark).strip(" )")


def _meaning(
    cell: object, yes: frozenset[str], no: frozenset[str], fillers: frozenset[str]
) -> bool | None:
    """Tell whether a cell's words all say yes or all say no, and return None if neither.

    Fillers do not count, and nor does a remark after the status. A "not" turns the answer round.
    """
    status, _ = split_off_remark(text_of(cell)[:_LONGEST])
    found = set(words(status)) - fillers
    is_negated = bool(found & _NOT)
    telling = found - _NOT
    if not telling:
        return None
    if telling <= yes:
        return not is_negated
    if telling <= no:
        return is_negated
    return None


class DeadMark(NamedTuple):
    """One way in which a column may mark a source as dead.

    Attributes:
        test: Tells whether a cell bears the mark.
        is_certain: If False, the mark counts only where a product has sources with and without it.
        date_filter: For a column of dates, the value of a row filter that matches the mark.
    """

    test: Callable[[object], bool | None]
    is_certain: bool
    date_filter: str = ""


# Under a header that says nothing itself, only the words in the cells can mark a source.
MARKS_IN_WORDS = (
    DeadMark(is_barred, is_certain=True),
    DeadMark(may_be_barred, is_certain=False),
    DeadMark(is_unavailable, is_certain=True),
)


def dead_marks(header: str) -> tuple[DeadMark, ...]:
    """Return the ways in which a column with this header would mark a dead source."""
    key = header_key(header)
    if _OTHER_BLOCKS.search(key):
        return ()
    if _VALID_TO.search(key):
        return (DeadMark(_is_past, is_certain=True, date_filter="<today"),)
    if _ENDS.search(key) and not is_barred(header):
        return (DeadMark(_is_past, is_certain=False, date_filter="<today"),)
    if _VALID_FROM.search(key):
        return (DeadMark(_is_future, is_certain=True, date_filter=">today"),)
    if is_availability(header):
        return (*MARKS_IN_WORDS, DeadMark(_says_no, is_certain=True))
    return _marks_by_yes_or_no(header) or MARKS_IN_WORDS


def _marks_by_yes_or_no(header: str) -> tuple[DeadMark, ...]:
    """Return the marks of a column headed like "Blocked" or "Approved", and none for others."""
    is_vague = may_be_barred(header)
    yes_is_dead = True if is_vague else is_barred(header)
    if yes_is_dead is None:
        return ()
    answer = DeadMark(partial(_answers_dead, yes_is_dead), is_certain=not is_vague)
    if not yes_is_dead and len(words(header)) == 1:  # "Approved" may be a box that is not ticked
        return (answer, DeadMark(_is_blank, is_certain=False))
    return (answer,)


def _answers_dead(yes_is_dead: bool, cell: object) -> bool:
    """Tell whether a cell of a yes-or-no column says that the source is dead."""
    flag = flag_of(cell)
    if flag is not None:
        return flag == yes_is_dead
    barred = is_barred(cell)
    if barred is None and yes_is_dead:
        return 0 < len(cell_key(cell)) <= 2  # SAP's codes for a block: L, S, 01
    return bool(barred)


def _says_no(cell: object) -> bool:
    """Tell whether a cell says no in words. Under "Available", a 0 may be today's stock."""
    key = cell_key(cell)
    return (flag_of(cell) is False and key.isalpha()) or key in ("out of stock", "sold out")


def _is_blank(cell: object) -> bool:
    """Tell whether a cell shows nothing."""
    return not cell_key(cell)


def _is_past(cell: object) -> bool:
    """Tell whether a cell is a date before today, however it is read."""
    days = days_meant(cell)
    return bool(days) and max(days) < current_day()


def _is_future(cell: object) -> bool:
    """Tell whether a cell is a date after today, however it is read."""
    days = days_meant(cell)
    return bool(days) and min(days) > current_day()
