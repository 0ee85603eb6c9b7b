import pytest

from mdvrp_xl.intake.plain_text import decode
from mdvrp_xl.intake.saved_mail import from_eml
from mdvrp_xl.model.errors import InputError

FRENCH = "Hélène Lefèvre;12 avenue du Général Leclerc;câble coupé\nAndré Noël;3 allée des Chênes;2ème étage\n"
ENGLISH = "John Smith;4 High Street;no dial tone\n" * 50
NAMES = [
    *(("Crêperie de l'École à Béjaïa", encoding) for encoding in ("cp1252", "cp850", "mac_roman")),
    *((name, "cp1252") for name in ("André Moreau", "Léa", "Benaïssa", "O’Brien", "José Núñez", "Hauptstraße")),
    ("مخبزة النور", "cp1256"),
    ("Пекарня Заря", "cp1251"),
    ("Łukasz Wiśniewski;ul. Długa", "cp1250"),
    ("Γιώργος Παπαδόπουλος", "cp1253"),
    ("מאפיית ירושלים", "cp1255"),
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("text", ["ID;Name\nN1;Bakery", "ID;Name\nN1;Café مخبزة", "الرقم;الاسم\n1;مخبزة النور"])
def test_unicode_is_read_with_no_warning(text, encoding):
    assert decode(text.encode(encoding)) == (text, [])


@pytest.mark.parametrize("others", ["", ENGLISH], ids=["alone", "among many"])
@pytest.mark.parametrize(("name", "encoding"), NAMES)
def test_a_code_page_is_told_from_one_ticket_and_the_guess_is_shown(name, encoding, others):
    text = f"Name;Address;Notes\n{others}{name}\n"
    read, (warning,) = decode(text.encode(encoding))
    assert read == text and any(part in warning.message for part in name.split(";"))


def test_turkish_is_told_from_icelandic_by_a_few_tickets():
    text = "Ayşe Yılmaz;Bağdat Caddesi;bağlantı yok\nMehmet Öztürk;Gül Sokağı;önce arayın\nAli Kaya;;modem değişecek"
    assert decode(text.encode("cp1254"))[0] == text


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "cp1256") for name in ("محمد بن علي", "علي بن عمر")),
        *((name, "cp1252") for name in ("Dupont" + "\xa0" * 5, "«\xa0déjà\xa0»…")),
    ],
)
def test_one_odd_name_among_french_ones_is_read(name, encoding):
    text = f"Nom;Adresse;Détails\n{name};5 cité des Frères\n{FRENCH}"
    assert decode(text.encode(encoding))[0] == text


def test_a_databases_padding_is_not_taken_for_utf_16():
    text = "ID;Nom;Durée\r\n" + "".join(f"T{number};Zoé\0;30\r\n" for number in range(20))
    assert decode(text.encode("cp1252"))[0] == text


@pytest.mark.parametrize(("data", "encoding"), [(b"\xef\xbb\xbfcaf\xe9;", None), (b"caf\xe9;", "utf-8")])
def test_text_that_belies_its_mark_or_its_named_encoding_is_refused(data, encoding):
    with pytest.raises(InputError, match="not valid utf-8"):
        decode(data, encoding)


@pytest.mark.parametrize("charset", ["; charset=windows-1256", "", "; charset=utf-8", "; charset=unknown-8bit"])
def test_a_mail_is_read_though_its_charset_is_missing_or_wrong(charset):
    (mail,) = from_eml(f"Content-Type: text/plain{charset}\n\nلم تتم الزيارة".encode("cp1256"))
    assert mail.text == "لم تتم الزيارة"


def test_a_charset_may_name_the_direction_of_writing():
    (mail,) = from_eml("Content-Type: text/plain; charset=iso-8859-6-i\n\nC1 منجز".encode("iso-8859-6"))
    assert mail.text == "C1 منجز"
