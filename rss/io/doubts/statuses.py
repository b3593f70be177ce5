"""What the words of a status column say: of a supplier's operation, and of a source's approval."""

import re
from collections.abc import Iterable
from typing import Any

from rss.io.checks.cells import as_flag, text_of
from rss.io.detect.headers import words
from rss.model.names import fold


def _words(text: str) -> frozenset[str]:
    return frozenset(map(fold, text.split()))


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
_FILLERS = _words("""is are you your site plant supplier vendor currently now still fully again in
    of to as and has been able can production operation operations by the event wieder voll ist en
    de à l i v ja yes y n flag status""")
_REMARK = re.compile(r" [-–—] |[:;,(]| since | seit | depuis ")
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
_ABOUT_A_SOURCE = _FILLERS | _words("""source supply for purchasing purchase central indicator ind
    on marked record bezugsquelle lieferant fournisseur proveedor approval qualification""")


def is_stopped(cell: Any) -> bool | None:
    """True for "Disrupted" or "Not operating", False for "Recovered", None for other texts."""
    return _meaning(cell, _STOPPED, _OPERATING, _FILLERS)


def as_disrupted(cell: Any) -> bool | None:
    """A cell of the disrupted column: yes or no, or a plain status."""
    stopped = is_stopped(cell)
    return as_flag(cell) if stopped is None else stopped


def is_barred(cell: Any) -> bool | None:
    """True for "Blocked" or "Not approved", False for "Active", None for other texts."""
    if fold(text_of(cell)) in ("do not use", "no longer used", "end of life"):
        return True
    return _meaning(cell, _BARRED, _APPROVED, _ABOUT_A_SOURCE)


def may_be_barred(cell: Any) -> bool:
    return bool(_meaning(cell, _MAYBE_BARRED, frozenset(), _ABOUT_A_SOURCE | {"out"}))


def is_status(header: str) -> bool:
    return bool(_STATUS.search(fold(header))) and fold(header) not in ("state", "estado")


def _meaning(
    cell: Any, yes: frozenset[str], no: frozenset[str], fillers: Iterable[str]
) -> bool | None:
    found = set(words(_REMARK.split(text_of(cell)[:200], 1)[0])).difference(fillers)
    telling = found - _NOT
    if telling and (telling <= yes or telling <= no):
        return (telling <= yes) != bool(found & _NOT)
    return None
