"""What sort of party a name stands for: a person, an organisation, a plant or an owner.

A header such as "Buyer" or "Parent" has several meanings, and the names under it can tell which.
"""

import re

from rss.model.names import fold


def _words(text: str) -> frozenset[str]:
    """Return the words of a list, in the form in which names are compared with them."""
    return frozenset(fold(word) for word in text.split())


_PLANT_WORDS = _words("""plant plants works factory site facility line mill shop assembly warehouse
    depot branch werk standort filiale usine atelier planta fábrica stabilimento fabriek fabrik
    zakład závod завод""")
_OWNER_WORDS = _words("""holding holdings group groupe gruppe grupo gruppo groep konzern
    beteiligungen capital partners investments equity industries enterprises""")
_OTHER_ORGANISATIONS = _words("""ltd limited inc llc plc corp corporation co company gmbh ag kg sa
    sas sarl spa srl bv nv ab oy kk ltda pvt pty and sons council city county ministry department
    agency authority office service services trust university college school hospital clinic
    pharmacy health medical labs foundation institute bank store stores market retail motors
    systems electric electronics energy foods engineering manufacturing technologies international
    global north south east west central europe asia america division unit stadt amt klinik
    klinikum ville mairie commune hôpital ministère ministerio ayuntamiento prefeitura comune""")
_ORGANISATION_WORDS = _PLANT_WORDS | _OWNER_WORDS | _OTHER_ORGANISATIONS
_UNSPACED_PLANT = re.compile("werk$|工場|工厂|工廠|공장")

# Common given names in the languages whose word for a buyer is also the word for a clerk.
_GIVEN_NAMES = _words("""aaron adam adrian adriana agnes ahmed aisha alain alan albert alberto
    alejandro alessandro alex alexander alexandra alexandre alice alicia ali alison amanda amélie
    amir amit amy ana anders andre andré andrea andreas andrew andrés angela anil anja ann anna anne
    anthony antoine antonio antónio arjun arthur ashley barbara beatriz ben benjamin bernard bernd
    beth betty bill birgit bob brenda brian brigitte bruno camila camille carl carla carlos carmen
    carol caroline catherine cécile céline charles charlotte chen chloe chloé chris christian
    christina christine christoph christophe christopher claire clara claude claudia colin craig
    cristina dan dana daniel daniela dave david deborah debra denise dennis diana diane diego dieter
    dirk dominique donna doris douglas eduardo edward elena elizabeth elke ellen emilie émilie emily
    emma eric éric erik erika eva fatima felix fernanda fernando fiona florian francesca francisco
    françois françoise frank franz fred gabriel gabriela gary george gerhard giulia giuseppe grace
    graham greg guillaume hannah hans harry heather heike helen helena hélène helga henri henry
    hiroshi holger hugo ian ines inês ingrid irene isabel isabelle ivan jack jacob jacques james jan
    jane janet jason javier jean jeff jennifer jenny jens jessica jim joan joana joanna joão joe
    johan johann johannes john jonas jonathan jordan jörg jorge jose josé joseph joshua juan judith
    julia julie julien jürgen justin karen karin karl kate katharina katherine kathleen katie katja
    katrin keith kelly ken kenji kevin kim klaus lars laura lauren laurent lea léa lena leo li linda
    lisa liz louis louise luc luca lucas lucia lucía lucie lucy luis luís lukas luke manfred manuel
    marc marcel marco marcos marcus margaret maria maría mariana marie marina mario marion mark
    markus marta martha martin martina mary mathieu matt matthew matthias max megan mei melanie
    melissa michael michel michelle miguel mike mitchell mohammed monica monika nadia nancy natalie
    nathalie neil nicholas nick nicolas nicole nina olga oliver olivia olivier omar oscar pablo
    pamela paolo pascal patricia patrick paul paula paulo pedro peter petra philip philippe pierre
    priya rachel rafael rahul raj ralf raquel ravi rebecca ricardo richard rita robert roberto robin
    roger rosa ruth ryan sabine sally sam samantha samuel sandra sara sarah scott sean sebastian
    sébastien sergio sharon silvia simon sofia sofía sonia sophie stefan stefanie stéphane stephanie
    stephen steve steven sue susan susanne sven sylvie tanja teresa thierry thomas tiago tim timothy
    tina tobias tom tony ursula uwe valérie vanessa victor victoria vincent walter wei wendy werner
    william wolfgang yuki yves zoe""")
_TITLES = _words("mr mrs ms miss dr herr frau mme mlle sr sra admin administrator")
_SAINTS = _words("san santa santo são saint sainte st sankt fort port")
_WORD = re.compile(r"[^\W_]+")
_DOTTED = re.compile(r"\b(?:[^\W\d_]\.)+[^\W\d_]\b")
_INITIAL = re.compile(r"(?:^|[ ,])[^\W\d_]\.")  # as in "J. Smith" and "Smith, J."
_MAIL_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+")
_MOST_WORDS_OF_A_PERSON = 4


def _words_in(name: str) -> list[str]:
    """Split a name into folded words. "S.p.A." is the one word "spa"."""
    return _WORD.findall(_DOTTED.sub(lambda letters: letters[0].replace(".", ""), fold(name)))


def is_person(name: str) -> bool:
    """Tell whether a name has a sure sign of a person: a given name, an initial or a title."""
    if _MAIL_ADDRESS.fullmatch(name):
        return True
    words = _words_in(name)
    if is_organisation(name) or len(words) > _MOST_WORDS_OF_A_PERSON:
        return False
    if not _TITLES.isdisjoint(words):
        return True
    if len(words) < 2 or words[0] in _SAINTS:  # Charlotte and San Jose are towns
        return False
    return bool(_INITIAL.search(name)) or not _GIVEN_NAMES.isdisjoint(words)


def is_organisation(name: str) -> bool:
    """Tell whether a name has a word such as "Ltd", "Council" or "Works"."""
    return "&" in name or is_plant(name) or not _ORGANISATION_WORDS.isdisjoint(_words_in(name))


def is_plant(name: str) -> bool:
    """Tell whether a name has a word such as "Plant" or "Werk"."""
    return not _PLANT_WORDS.isdisjoint(_words_in(name)) or bool(_UNSPACED_PLANT.search(fold(name)))


def is_owner(name: str) -> bool:
    """Tell whether a name has a word such as "Holdings" or "Group"."""
    return not _OWNER_WORDS.isdisjoint(_words_in(name))


def is_named_after(name: str, firm: str) -> bool:
    """Tell whether a name holds a firm's first word, as "Kettle North" does for "Kettle Gears"."""
    firm_words = _words_in(firm)
    if not firm_words:
        return False
    first = firm_words[0]
    is_telling = len(first) > 2 and first not in _ORGANISATION_WORDS and not first.isdecimal()
    return is_telling and first in _words_in(name)
