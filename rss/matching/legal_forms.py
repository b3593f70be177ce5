"""The legal forms of firms, beyond those that cleanco lists, and where in a name they may stand.

All are in lower case and without accents, with their single letters joined: "S.p.A." is "spa".
"""


def _set(text: str) -> frozenset[str]:
    """Return the set of the words in a text."""
    return frozenset(text.split())


# Each line is a short form, and then the ways to write it out. A name is given the short form.
_WRITTEN_OUT = """
    ab: aktiebolag; aktiebolaget; ab publ
    ag: aktiengesellschaft
    aps: anpartsselskab
    as: aksjeselskap; aktieselskab; aktieselskabet; aktsiaselts; anonim sirketi; akciova spolecnost
    asa: allmennaksjeselskap
    bhd: berhad
    bv: besloten vennootschap; besloten vennootschap met beperkte aansprakelijkheid
    cie: compagnie
    doo: drustvo s ogranicenom odgovornoscu; druzba z omejeno odgovornostjo
    eg: eingetragene genossenschaft
    gmbh: gesellschaft mit beschrankter haftung; gesellschaft mit beschraenkter haftung
    gmbh: gesellschaft mbh; ges mbh; gesmbh
    jsc: joint stock company; joint stock co; cong ty co phan; cong ty cp; cty cp; ctcp
    cjsc: closed joint stock company
    ojsc: open joint stock company
    pjsc: public joint stock company
    kft: korlatolt felelossegu tarsasag
    kg: kommanditgesellschaft
    kgaa: kommanditgesellschaft auf aktien
    kk: kabushiki kaisha; kabushiki gaisha; kabushikigaisha; kabushikikaisha
    llc: limited liability company; limited liability co; ltd liability co
    llp: limited liability partnership
    ltd: limited sirketi; ltd sti
    ltda: limitada; sociedade limitada
    nv: naamloze vennootschap
    ohg: offene handelsgesellschaft
    oy: osakeyhtio
    oyj: julkinen osakeyhtio
    plc: public limited company; public company limited; public co ltd
    pt: perseroan terbatas
    pty ltd: proprietary limited; proprietary ltd
    sa: societe anonyme; sociedad anonima; sociedade anonima; spolka akcyjna
    sa: sa de cv; sab de cv; sapi de cv; sociedad anonima de capital variable
    sarl: societe a responsabilite limitee
    sas: societe par actions simplifiee
    sdn: sendirian
    se: societas europaea
    sl: sociedad limitada
    spa: societa per azioni
    spzoo: sp zoo; sp z oo; spolka zoo; spolka z ograniczona odpowiedzialnoscia
    srl: societa a responsabilita limitata; sociedad de responsabilidad limitada
    srl: s de rl; s de rl de cv
    sro: spol sro; spolecnost s rucenim omezenym
    tnhh: cong ty tnhh; cty tnhh; cong ty tnhh mtv; cong ty trach nhiem huu han
    uab: uzdaroji akcine bendrove
    ао: акционерное общество
    зао: закрытое акционерное общество
    оао: открытое акционерное общество
    ооо: общество с ограниченнои ответственностью
    пао: публичное акционерное общество
    тов: товариство з обмеженою відповідальністю
"""


def _short_forms_by_long_one() -> dict[str, str]:
    """Read the table above."""
    short_forms = {}
    for line in _WRITTEN_OUT.strip().splitlines():
        short, long_forms = line.strip().split(": ")
        short_forms.update(dict.fromkeys(long_forms.split("; "), short))
    return short_forms


SHORTENED = _short_forms_by_long_one()
# These keep their length in a name, since it tells whether the name was cut to fit a field.
SHORT_FORMS = {"limited": "ltd", "incorporated": "inc", "corporation": "corp", "company": "co"}

# Forms that count anywhere after a name's first word. cleanco's forms of two letters are words and
# countries too ("at", "UK"), so of those only these count.
MORE_FORMS = _set("""co lp ag kg se sa sl bv nv oy ab as kk mbh pty pvt sdn cie ltee ulc and jsc
    cjsc ojsc pjsc spzoo tnhh tbk pao fze fzco wll eood eireli slu ао зао тов оод еоод""")
# Forms that may stand first. "SCA Hygiene" shows why the others may not.
LEADING_FORMS = _set("""the sarl sas sa eurl snc spa srl ooo oao zao pao tov ооо оао зао пао тов pt
    ab oy nv bv uab gmbh llc ltd inc incorporated corp corporation limited llp ltda oyj jsc cjsc
    ojsc pjsc spzoo tnhh sasu bvba sprl kft ао оод еоод""")
# Forms at either end of a name that may just as well be initials or a country's code. Each counts
# only if the other name is the same without it, or has it too.
DOUBTFUL_FORMS = _set("ad ae ao bt cv dd eg ev gk hb hf kb ks ky ou pd plc pt rt sc ud ug yk")
# Newspapers and translators swap these freely. Any other two forms mean two legal entities.
LOOSE_FORMS = _set("""and the co company corp corporation inc incorporated ltd limited llc llp lp
    plc pty pte pvt private kk cie ltee ulc""")
# Each of these is the same form in another script or language, or a part of it.
SAME_FORMS = SHORT_FORMS | {
    "mbh": "gmbh",
    "ао": "jsc",
    "зао": "cjsc",
    "zao": "cjsc",
    "оао": "ojsc",
    "oao": "ojsc",
    "пао": "pjsc",
    "pao": "pjsc",
    "ооо": "llc",
    "ooo": "llc",
    "тов": "llc",
    "tov": "llc",
    "tnhh": "ltd",
}
