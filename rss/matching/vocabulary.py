"""Words that say little about which firm is meant. All are in the form that `words.plain` gives.

A supplier list shows by itself which words are common, but only if it is long. These lists stand
in for that knowledge, so that a network of twenty suppliers is matched as safely as a large one.
"""


def _set(text: str) -> frozenset[str]:
    """Return the set of the words in a text."""
    return frozenset(text.split())


# The usual short forms. Each line is one word, and its first spelling stands for the others.
_SPELLINGS = """
    international intl internat int internationale internacional
    manufacturing mfg manuf manufacturers manufacturer mfr mfrs
    technology technologies technologie tech techn technol
    services service svc svcs serv srvcs
    systems system systemes systeme sys syst
    industries industry industrie industrial industrials ind inds indus indl
    engineering eng engg engrg engr
    laboratories laboratory laboratoires lab labs
    associates assoc assocs association assn
    brothers bros
    group grp groupe gruppe grupo
    holdings holding hldg hldgs
    products product prod prods
    equipment equip eqpt
    distribution dist distr distrib distributors distributor
    management mgmt mgt
    national natl
    enterprises enterprise entreprises
    solutions solution solns
    chemicals chemical chem
    pharmaceuticals pharmaceutical pharma pharm
    communications communication comms
    electronics electronic
    electric electrical
    consulting consultants consultant
    construction constr const
    development dev
    department dept
    division div
    university univ universite
    institute inst
    centre center ctr
    defence defense
    gebrueder gebruder gebr
    etablissements ets
    societe ste
    saint st
    usa us
    2 ii
    3 iii
    4 iv
    6 vi
    7 vii
    8 viii
"""
_SPELLING_LINES = [line.split() for line in _SPELLINGS.strip().splitlines()]
# All the spellings of a word, by its standard one: "brothers" has "brothers" and "bros".
SPELLINGS = {line[0]: line for line in _SPELLING_LINES}
# The standard spelling of each other one: "bros" has "brothers".
STANDARD = {variant: line[0] for line in _SPELLING_LINES for variant in line[1:]}

# Words after which a number or a letter tells one site of a firm from another.
SITES = _set("plant factory works site unit facility branch werk usine mill line building")

# Words that people leave out or add at will.
_FILLERS = _set("""the of for et de du des la le les und der van en y group holdings international
    global worldwide partnership division societe etablissements dba ta oa trading as trust trustee
    formerly plant factory works site unit facility branch werk usine""")
# These are often left out too, but Apex Systems is not Apex Industries.
VAGUE = _set("enterprises services solutions systems technology industries associates partners")

# What a clerk adds to the name of a vendor account.
_REMARKS = _set("""account acct acc old new alt neu blocked gesperrt inactive obsolete closed dup
    duplicate do not dont use only remit remittance payment payments invoice invoicing billing hq
    eur usd gbp chf jpy cny rmb cad aud sek konto compte ancien cash credit edi""")

# Two names that differ in these are sister firms.
PLACES = _set("""north south east west northern southern eastern western central nord sud ost
    africa america americas asia europe european pacific atlantic nordic benelux iberia emea apac
    argentina australia austria bangladesh belgium brasil brazil britain canada chile china czech
    denmark deutschland egypt england espana finland france germany greece holland hungary india
    indonesia ireland israel italia italy japan kenya korea malaysia mexico morocco nederland
    netherlands nigeria norway pakistan philippines poland polska portugal romania russia schweiz
    scotland singapore slovakia spain sweden switzerland taiwan thailand turkey uae uk ukraine usa
    vietnam wales zealand beijing shanghai shenzhen guangzhou guangdong dongguan hangzhou suzhou
    ningbo jiangsu zhejiang shandong tianjin ontario quebec alberta manitoba
    saskatchewan nsw qld""")

# Many unrelated firms have these in their names.
_TRADES = _set("""advanced advisory aerospace agency air allied alpha aluminium american applied
    architects australian auto automation automotive aviation bank bearings best british builders
    building business cable cables canadian capital care casting castings centre chemicals city
    civil cleaning coast coatings college commercial communications community components computer
    computers concrete construction consulting contracting contractors control controls corporate
    council county creative custom data defence delta department design development devices
    diagnostics digital direct displays distribution drives dynamics education electric
    electronics energy engineering engineers environmental equipment events executive export express
    fabrication family farm fasteners finance financial first food foods forge foundation foundry
    freight fuel furniture gas general glass golden government great green hardware health
    healthcare heavy home hospital hotel human import information innovation innovations institute
    instruments insurance integrated investments island laboratories land law learning legal life
    logistics machine machinery machines maintenance management manufacturing marine market
    marketing materials mechanical media medical metal metals micro mining mobile modern motor
    motors national network networks office oil operations optical optics packaging paper parts
    people petroleum pharmaceuticals plastic plastics power precision premier prime print printing
    products professional project projects property public quality recruitment regional research
    resource resources royal rubber safety saint sales school science sciences scientific seals
    security semiconductor semiconductors smart software sons specialty staffing standard star state
    steel strategic supplier suppliers supplies supply support technical telecom textile textiles
    tool tools total training transport travel union united universal university valley vendor
    ventures water wire wireless world brothers ace apex atlas beta crown eagle elite horizon
    liberty matrix metro nova omega phoenix pioneer sigma summit sun superior vision""")

# Unrelated firms start with these, as John Deere and John Crane do.
FIRST_NAMES = _set("""andrew anna carl charles daniel david edward ernst franz friedrich george hans
    heinrich henry james jan jean johann john jose josef joseph juan karl louis maria mark michael
    otto paul peter pierre richard robert san santa thomas walter wilhelm william""")

# Words that one of two names may lack, and still be the same firm.
SLIGHT = _FILLERS | _REMARKS
# Words that two names may share, and still be unrelated firms.
COMMON = SLIGHT | VAGUE | PLACES | _TRADES
