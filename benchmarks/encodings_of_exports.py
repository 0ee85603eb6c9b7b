"""How often a short export with no named encoding is read right: python benchmarks/encodings_of_exports.py"""

import random
from collections.abc import Callable

from mdvrp_xl.intake.plain_text import decode

# Made up by a language model: the usual encoding, and names, streets and notes.
SAMPLES = {
    "French": (
        "cp1252",
        "Hélène Lefèvre|Boulangerie Côté|Jean Martin|François Noël|Société Générale du Bâtiment|Marie Dubois|"
        "Crêperie de l'École|André Moreau|Hôtel de la Gare|Benaïssa Karim|Thérèse Petit|Café des Sports",
        "rue de l'Église|avenue du Général Leclerc|rue Victor Hugo|allée des Chênes|cité des Frères Rahabi|"
        "boulevard de la République|chemin du Château|place du Marché|route de Béjaïa",
        "pas de tonalité|câble coupé|2ème étage|appeler avant|débit très faible|modem à changer|bâtiment B|",
    ),
    "Arabic": (
        "cp1256",
        "محمد بن علي|مخبزة النور|فاطمة الزهراء|صيدلية الشفاء|عبد القادر بوزيد|مدرسة ابن خلدون|أحمد منصوري|خديجة سعدي",
        "شارع الاستقلال|حي السلام|نهج أول نوفمبر|طريق قسنطينة|ساحة الشهداء|rue Larbi Ben Mhidi|cité des Frères",
        "انقطاع الخط|الطابق الثاني|اتصل قبل الوصول|تغيير المودم|لا توجد حرارة|",
    ),
    "German": (
        "cp1252",
        "Jürgen Müller|Bäckerei Schäfer|Anna Schmidt|Günter Weiß|Peter Köhler|Gasthof zum Löwen",
        "Hauptstraße|Mühlenweg|Am Markt|Königsallee|Schloßstraße",
        "Störung seit gestern|Tür links|bitte anrufen|Gerät tauschen|",
    ),
    "Spanish": (
        "cp1252",
        "José Núñez|María García|Panadería López|Carlos Ruiz|Ángel Muñoz|Clínica San Martín",
        "calle de Alcalá|avenida de España|plaza Mayor|camino del Río",
        "sin señal|avería en la línea|llamar antes|2º piso|",
    ),
    "Polish": (
        "cp1250",
        "Łukasz Wiśniewski|Małgorzata Dąbrowska|Piekarnia Żak|Jan Kowalski|Paweł Wójcik|Szkoła Podstawowa",
        "ul. Kościuszki|ul. Długa|ul. Świętokrzyska|ul. Polna|al. Piłsudskiego|ul. Łąkowa",
        "brak sygnału|proszę zadzwonić|drugie piętro|wymiana urządzenia|",
    ),
    "Greek": (
        "cp1253",
        "Γιώργος Παπαδόπουλος|Μαρία Νικολάου|Φούρνος Αθηνά|Ελένη Δημητρίου|Κώστας Ιωάννου",
        "οδός Ερμού|λεωφόρος Κηφισίας|πλατεία Συντάγματος|οδός Σταδίου",
        "χωρίς σήμα|δεύτερος όροφος|καλέστε πριν|",
    ),
    "Turkish": (
        "cp1254",
        "Ayşe Yılmaz|Mehmet Öztürk|Çağlar Şahin|Güneş Fırını|İbrahim Doğan|Ali Kaya",
        "Atatürk Caddesi|İstiklal Caddesi|Bağdat Caddesi|Gül Sokağı|Cumhuriyet Meydanı",
        "bağlantı yok|önce arayın|modem değişecek|hat arızası|",
    ),
    "Russian": (
        "cp1251",
        "Иван Петров|Пекарня Заря|Ольга Смирнова|Школа номер пять|Сергей Кузнецов",
        "улица Ленина|проспект Мира|Садовая улица|Школьный переулок",
        "нет сигнала|второй этаж|позвонить заранее|",
    ),
}
HEADERS = ("ID;Name;Address;Latitude;Longitude;Notes", "N° ticket;Nom;Adresse;Latitude;Longitude;Détails")
ROWS, FILES = (1, 3, 10, 100), 50


def export(language: str, rows: int, seed: int) -> str:
    draw = random.Random(seed)
    names, streets, notes = (words.split("|") for words in SAMPLES[language][1:])
    lines = [
        f"T{draw.randrange(10**5)};{draw.choice(names)};{draw.randint(1, 99)} {draw.choice(streets)};"
        f"{draw.uniform(30, 50):.5f};{draw.uniform(0, 30):.5f};{draw.choice(notes)}"
        for _ in range(rows)
    ]
    return "\r\n".join([HEADERS[language in ("French", "Arabic") and seed % 2], *lines, ""])


def measure(read: Callable[[bytes], str]) -> None:
    cases = [(language, sample[0]) for language, sample in SAMPLES.items()]
    cases += [(language, code) for language in ("French", "Arabic") for code in ("utf-8", "utf-16", "utf-16-le")]
    print(f"% right, by rows: {ROWS}")
    for language, encoding in [*cases, ("French", "cp850"), ("French", "mac_roman")]:
        texts = [[export(language, rows, seed) for seed in range(FILES)] for rows in ROWS]
        right = [sum(read(text.encode(encoding)).lstrip("\ufeff") == text for text in some) for some in texts]
        print(f"{language:8} {encoding:10}", *(f"{100 * count // FILES:4}" for count in right))


if __name__ == "__main__":
    measure(lambda data: decode(data)[0])
