"""The input tabs and their columns.

A column is declared here and nowhere else. The reader, the type of `row.<name>`, the template, the texts to translate,
the manual and the keys of `plan_day` follow from it; docs/make_tables.py writes the last two.
"""

from dataclasses import replace
from datetime import date, datetime

from mdvrp_xl.i18n import N_
from mdvrp_xl.model.job_state import Status
from mdvrp_xl.model.problem import LatLon, Located
from mdvrp_xl.model.recurrence import Recurrence
from mdvrp_xl.workbook.schema.kinds import YES_NO, Declarer, Tab, columns_of, names

MATRIX_CORNER = N_("From \\ To")

_id, _text, _language = Declarer[str]("id", ""), Declarer[str]("text", ""), Declarer[str]("language", "")
_skills = Declarer[frozenset[str]]("skills", frozenset())
_yes_no = Declarer[bool]("yes_no", False, YES_NO)
_number, _integer = Declarer[float | None]("number", None), Declarer[int | None]("integer", None)
_ordinal = Declarer[int]("integer", 1)
_latitude, _longitude = Declarer[float | None]("latitude", None), Declarer[float | None]("longitude", None)
_position = Declarer[LatLon | None]("position", None)
_date, _moment = Declarer[date | None]("date", None), Declarer[datetime | None]("moment", None)
# Durations are seconds, whatever unit they are typed in, and times of day are seconds from midnight.
_minutes, _hours = Declarer[float | None]("minutes", None), Declarer[float | None]("hours", None)
_clock = Declarer[int | None]("clock", None)
_windows = Declarer[tuple[tuple[int, int], ...]]("windows", ())
_interval = Declarer[Recurrence | None]("interval", None)
_status = Declarer[Status | None]("choice", None, ("Open", "Started", "Done", "Failed", "Cancelled", "On hold"))
_located = Declarer[Located | None]("choice", None, ("house", "street", "town"))
_list = Declarer[str]("choice", "", ("Customers", "Depots", "Teams", "Places", "Absences"))


# fmt: off
class CustomerCells:
    """The columns of Customers. Depots and Places have some of them too."""

    id = _id("ID", "A ticket or customer number. No two rows may share one.", required=True,
        also="Ticket ID, Ticket number, Ticket no, N° ticket, Numéro de ticket, Ticket, Job ID, Job number, Job no, "
        "Order ID, Order number, Work order, N° intervention, Identifiant, Customer ID, Customer number, Customer no, "
        "Client ID, ID client, Code client, N° client, Numéro client, Reference, Ref, Code")
    name = _text("Name", "Shown on the route sheet.", 24,
        also="Customer name, Client name, Nom, Nom du client, Nom client, Customer, Client, Raison sociale")
    address = _text("Address", "Shown on the route sheet.", 32,
        also="Adresse, Street address, Customer address, Adresse client, Street")
    phone = _text("Phone", "Shown on the route sheet.", 17,
        also="Telephone, Tel, Phone number, N° téléphone, Mobile, Portable")
    latitude = _latitude("Latitude", "Degrees north, such as 36.4621. For maps and for finding travel times.",
        also="Lat, GPS latitude")
    longitude = _longitude("Longitude", "Degrees east, such as 7.4261. West is negative.",
        also="Lon, Lng, Long, GPS longitude")
    coordinates = _position("Coordinates", "Latitude and longitude in one cell, or a map link.", field="position",
        in_template=False,
        also="GPS, GPS coordinates, Lat lon, Lat long, Lat lng, Latitude longitude, Coords, Coordonnées, "
        "Coordonnées GPS, Position GPS, Map link, Maps link, Google Maps, Google Maps link, Lien carte, "
        "Lien Google Maps")
    place = _id("Place", "The label in Travel times, if it is not the ID. Several rows may share a place.",
        also="Place ID, Matrix label, Lieu, Code lieu")
    service = _minutes("Service (min)", "Minutes of work on site. Blank takes Default service.", 14,
        also="Service time, Service duration, Duration, Job duration, Time on site, Durée, Durée de service, "
        "Temps de service, Durée d'intervention, Durée intervention")
    priority = _yes_no("Priority", "Yes if the job must be done today. For a time of day, use Latest.", 10,
        also="Priorité, Prioritaire, Is priority, Prio, Urgent, Urgence, VIP")
    reported = _moment("Reported",
        "When the job came in. Where Due is blank, the job is due the Commitment hours after this.",
        also="Reported on, Reported date, Date reported, Opened, Created, Created on, Created at, Signalé le, "
        "Date de signalement, Créé le, Date de création, Created date, Date created, Creation date, Created time, "
        "Created date time, Opened at, Opened on, Opened date, Date opened, Open date, Reported at, Date création, "
        "Date d'ouverture, Ouvert le")
    due = _moment("Due", "When the work must be done. A date alone, or 00:00, is the end of that day's work.",
        also="Due date, Due on, Date due, Échéance, Date d'échéance, Date limite")
    depot = _id("Depot", "The usual depot. It binds only if Locked is Yes or Assignment is depot.", 10,
        refers_to="Depots", also="Usual depot, Depot ID, Base, Centre, Center, Code dépôt, Agence, Centre technique")
    team = _id("Team", "The usual team. It binds only if Locked is Yes or Assignment is team.", 10, refers_to="Teams",
        also="Team ID, Usual team, Équipe, Code équipe, Crew")
    locked = _yes_no("Locked", "Yes keeps the job with its Team, or with its Depot if Team is blank.", 9,
        also="Lock, Pinned, Verrouillé, Imposé")
    earliest = _clock("Earliest", "The work may not start before this time.", 10,
        also="Earliest start, Earliest time, Not before, Window start, Time window start, Au plus tôt, "
        "Heure au plus tôt, Pas avant, Début créneau, Appointment start, Appointment start time, Appointment from, "
        "Appt start, Appointment window start, Arrival window start, Window from, Slot start, Earliest arrival, "
        "TW start, Début RDV, RDV début, Début du RDV, Début du rendez-vous, Heure début RDV, Début du créneau")
    latest = _clock("Latest", "The work must start by this time.", 10,
        also="Latest start, Latest time, Not after, Window end, Time window end, Au plus tard, Heure au plus tard, "
        "Pas après, Fin créneau, Appointment end, Appointment end time, Appointment to, Appt end, "
        "Appointment window end, Arrival window end, Window to, Slot end, Latest arrival, TW end, Fin RDV, RDV fin, "
        "Fin du RDV, Fin du rendez-vous, Heure fin RDV, Fin du créneau")
    windows = _windows("Windows", "One window or several, such as 08:00-10:00, 14:00-16:00.", 24, in_template=False,
        common=True,
        also="Time window, Time windows, Window, Appointment window, Arrival window, Visit window, Service window, "
        "Delivery window, Time slot, Appointment slot, Slot, Appointment time, Appointment, Plage horaire, "
        "Créneau horaire, Créneau, Créneau RDV, Heure RDV, Heure du RDV, Heure de rendez-vous, Rendez-vous, RDV")
    skills = _skills("Skills", "Separated by commas. The team needs them all.", 16,
        also="Skill, Compétences, Compétence, Qualifications, Required skills, Skills needed, Compétences requises")
    load = _number("Load", "What the job takes of a team's Capacity, in any unit.", 8, also="Demand, Charge")
    status = _status("Status", "Blank means Open. Done, Cancelled and On hold are not planned.", 11,
        also="Statut, État, Ticket status")
    notes = _text("Notes", "Shown on the route sheet.", 36,
        also="Note, Comments, Comment, Remarks, Instructions, Remarques, Commentaires, Commentaire, Observations, "
        "Description, Note 1, Notes 1, Comment 1, Comments 1, Commentaire 1")
    type = _text("Type", "The kind of job. The week's report counts by it.", 16, common=True,
        also="Job type, Ticket type, Work type, Type d'intervention, Type de ticket, Nature")
    visit_date = _date("Visit date", "The job is planned on this day only. Once it is past, the job is open again.",
        common=True, also="Appointment date, Date de visite, Date RDV, Date du RDV, Date de rendez-vous")
    available_from = _date("Available from", "A date. The job is not planned before it.", 15, common=True,
        also="Disponible le, Disponible à partir du, À partir du")
    commitment = _hours("Commitment (hours)", "This job's own, in place of the setting. Type none if it has none.", 20,
        common=True, none="none", also="SLA, Engagement")
    important = _yes_no("Important", "Yes puts the job before regular ones, after those that are due.", 11, common=True)
    asap = _yes_no("ASAP", "Yes makes it a priority job that starts as early as any team can be there.", 8, common=True,
        also="As soon as possible, Dès que possible, Immédiat")
    town = _text("Town", "Part of the address.", 18, common=True,
        also="City, Village, Locality, Ville, Commune, Localité")
    postcode = _text("Postcode", "Part of the address.", 10, common=True,
        also="Postal code, Zip, Zip code, Code postal, CP")
    repeat_every = _interval("Repeat every",
        "Such as 10 days, 3 weeks or month. Once the job is done, the next is added, due that long after its Due.", 14,
        in_template=False, in_api=False, common=True,
        also="Repeats every, Répéter toutes les, Répéter chaque, تكرار كل, يتكرر كل")
    after = _id("After", "The ID of a job that must be finished first, by any team, on the same day or an earlier one.",
        in_template=False, common=True,
        also="After job, After ID, After ticket, Depends on, Blocked by, Predecessor, Predecessors, Predecessor ID, "
        "Preceded by, Prerequisite, Dépend de, Bloqué par, Prédécesseur, Prédécesseurs, Prérequis, بعد المهمة")
    gap = _hours("Gap (hours)", "The least time from the end of the job in After to this one's start. Nights count.",
        in_template=False, common=True, also="Min gap, Minimum gap, Gap after, Lag, Écart minimum, Délai après")
    teams_needed = _integer("Teams needed", "2 or more teams start the job together. Their skills add up. Blank is 1.",
        14, in_template=False, common=True,
        also="Teams required, Required teams, Number of teams, No of teams, Crews needed, Crews required, "
        "Number of crews, Équipes nécessaires, Nombre d'équipes, Nb équipes, Nb d'équipes, عدد الفرق")
    located = _located("Located", "Filled in when the address is looked up: how closely it was found.", 10,
        in_template=False, advisory=True)
    actual_start = _clock("Actual start", "When the work began, as the team reported it.", in_template=False,
        in_api=False, advisory=True)
    actual_end = _clock("Actual end", "When the work ended, as the team reported it.", in_template=False, in_api=False,
        advisory=True)
    team_remark = _text("Team remark", "What the team said about its visit.", 30, in_template=False, in_api=False,
        common=True)
    visit_number = _ordinal("Visit number", "2 for the second visit, after one that failed.", in_template=False,
        in_api=False, advisory=True)
    last_remark = _text("Last remark", "What the team said about the visit that failed.", 30, in_template=False,
        in_api=False, common=True)


class TeamCells:
    """The columns of Teams."""

    id = _id("ID", "A short code. No two rows may share one.", required=True,
        also="Team ID, Code équipe, ID équipe, Identifiant, Code, Team, Équipe, Crew")
    depot = _id("Depot", "The team's depot, where by default it starts and ends.", required=True, refers_to="Depots",
        also="Home depot, Depot ID, Base, Centre, Center, Code dépôt, Agence, Centre technique")
    name = _text("Name", "Shown on the route sheet.", 24, also="Team name, Nom, Nom de l'équipe")
    email = _text("Email", "Where the team's route is sent.", 30, in_api=False,
        also="Mail, Email address, Courriel, Adresse email, Adresse mail")
    available = _yes_no("Available", "No if the team is off today. Blank means Yes. For other days, use Absences.",
        blank=True, also="Availability, Working, Active, On duty, Disponible, Disponibilité, Dispo, Présent")
    start = _clock("Start", "The start of the shift. Blank takes Day start.", 10,
        also="Shift start, Start time, Début, Heure de début, Heure début")
    end = _clock("End", "The end of the shift, which may be after midnight. Blank takes Day end.", 10,
        also="Shift end, End time, Finish, Fin, Heure de fin, Heure fin")
    skills = _skills("Skills", "Separated by commas.", 22, also="Skill, Compétences, Compétence, Qualifications")
    capacity = _number("Capacity", "The most Load that the team can take. Blank means no limit.",
        also="Capacité, Max load, Charge max")
    off_until = _date("Off until", "Off from today up to this day. Type leave that begins later on Absences.",
        common=True, also="Absent until, Away until, Absent jusqu'au")
    start_at = _id("Start at", "An ID on Depots or on Places, such as a home. Blank is the team's depot.", common=True,
        also="Start place, Start location, Lieu de départ")
    end_at = _id("End at", "The same for the end of the day, or last job to end it there.", common=True,
        also="End place, End location, Lieu d'arrivée")
    break_length = _minutes("Break (min)", "The team's own. Blank takes the setting, and 0 is none.", common=True,
        also="Break length, Pause, Durée de la pause")
    break_earliest = _clock("Break earliest", "The team's break begins at this time or later.", 15, common=True,
        also="Pause au plus tôt")
    break_latest = _clock("Break latest", "The team's break begins by this time.", 14, common=True,
        also="Pause au plus tard")
    overtime = _minutes("Overtime (min)",
        "The most that the team may work past its End. It is used only to serve more priority or booked customers.", 15,
        common=True, also="Max overtime, Heures supplémentaires")
    max_jobs = _integer("Max jobs", "The most jobs in the team's day. Blank means no limit.", 10, common=True,
        also="Max stops, Max tasks, Maximum jobs, Interventions max")
    language = _language("Language", "Of the team's sheet and mail. Blank takes the setting.", in_api=False,
        advisory=True)


class AbsenceCells:
    """The columns of Absences."""

    team = _id("Team", "Who is away. Blank is a holiday for all.", 14, refers_to="Teams",
        also="Team ID, Teams, Équipe, Code équipe, Crew, Technician, Technicien")
    first = _moment("From", "The first day. With a time of day, the absence begins then.", required=True,
        also="First day, Start, Start date, From date, Date from, Date, Off from, Absent from, Du, De, Début, "
        "Date de début, Date début, من تاريخ")
    last = _moment("To", "The last day, which counts too, or the time of the return. Blank is that one day.",
        also="Last day, Until, Till, End, End date, To date, Date to, Off until, Absent until, Au, À, Jusqu'au, Fin, "
        "Date de fin, Date fin, حتى, إلى تاريخ")


# Excel takes 255 characters in a drop-down, so it has the usual ones. Any other header can be typed.
_USUAL = "id name address town postcode phone latitude longitude coordinates service priority status type reported due"
_LESS_USUAL = "visit_date earliest latest skills load depot team notes"
_MEANS = ("Ignore", *(getattr(CustomerCells, name).header for name in f"{_USUAL} {_LESS_USUAL}".split()))


class HeaderCells:
    """The columns of Headers."""

    theirs = _text("Your header", "The header as it stands in your data.", 28, required=True,
        also="My header, Our header, Header, Votre en-tête, En-tête")
    ours = _text("Means", "One of the planner's headers, or Ignore for a column that is yours alone.", 20,
        required=True, choices=_MEANS, also="Meaning, Maps to, Column, Signifie, Colonne")
    tab = _list("Tab", "Where this holds. Blank means on every tab that has such a column.", 14,
        also="Sheet, Onglet, Feuille")


class WordCells:
    """The columns of Values that name a word. Those of Customers give its meaning."""

    column = _text("Column", "The header of the column that has the word: yours or the planner's.", 20, required=True,
        also="Colonne")
    value = _text("Value", "The word as it stands in your data. Case and accents do not matter.", 24, required=True,
        also="Valeur")


class _QuestionCells:
    """The columns in which the planner explains its questions, on Headers and Values."""

    proposal = _text("Proposal", "The planner's guess. It counts only once you type it as the answer.", 20)
    rows = _text("Rows", "How many rows had it when the planner asked.", 7)
    example = _text("Example", "One of those rows.", 36)


class _PairCells:
    """The columns of a matrix that is a list, with a row for each pair."""

    origin = _id("From", "Where the drive starts.", field="from", required=True,
        also="From ID, From place, Origin, Origin ID, Source, De, Origine, Départ")
    to = _id("To", "Where the drive ends.", required=True,
        also="To ID, To place, Destination, Destination ID, Vers, À, Arrivée")
    duration = _minutes("Duration", "Minutes, unless the header names another unit.",
        also="Travel time, Drive time, Driving time, Time, Durée, Temps, Temps de trajet, Minutes, Min, Seconds, "
        "Secondes, Hours, Heures")
    distance = _number("Distance", "Kilometres, unless the header names another unit.",
        also="Dist, Km, Kilometres, Kilometers, Metres, Meters, Miles")


class _SettingCells:
    setting = _text("Setting", "The name of the setting.", 30, required=True,
        also="Settings, Parameter, Paramètre, Réglage, Option, Name, Nom, Key")
    value = _text("Value", "Its value.", 24, required=True, also="Valeur, Values")


CUSTOMERS = Tab("Customers", "One row for each job.", columns_of(CustomerCells), required=True,
    synonyms=names("Customer, Clients, Client, Jobs, Tickets, Interventions, Orders, Visits"))
TEAMS = Tab("Teams", "One row for each team.", columns_of(TeamCells), required=True,
    synonyms=names("Team, Équipes, Équipe, Crews, Technicians, Techniciens, Vehicles, Véhicules"))

_WHERE = tuple(map(CUSTOMERS.column, ("latitude", "longitude", "position", "place")))
_ADDRESS_PARTS = tuple(map(CUSTOMERS.column, ("town", "postcode", "located")))
_STREET = "Adresse, Street address, Street"
DEPOTS = Tab("Depots", "One row for each base that teams belong to.", (
    CustomerCells.id.but("A short code. No two rows may share one.",
        "Depot ID, Code dépôt, ID dépôt, Identifiant, Code, Depot, Centre"),
    CustomerCells.name.but("Shown in the results.", "Depot name, Nom, Nom du dépôt", width=28),
    *_WHERE,
    CustomerCells.address.but("To find the depot on a map, if it has no coordinates.", _STREET, common=True),
    *_ADDRESS_PARTS,
), required=True, synonyms=names("Depot, Bases, Centres, Centers, Agences, Centres techniques"))
PLACES = Tab("Places", "Homes and other places that Start at and End at on Teams may name. It may stay empty.", (
    CustomerCells.id.but("A short code that no depot, customer or other place has.", "Identifiant, Code"),
    CustomerCells.name.but("Shown on the route sheet of a team that starts or ends here.", "Place name, Nom", width=28),
    CustomerCells.address.but("To find the place on a map, if it has no coordinates.", _STREET),
    *_WHERE,
    *_ADDRESS_PARTS,
), synonyms=names("Homes, Domiciles, Lieux"))
ABSENCES = Tab("Absences", "Leave, part days and holidays, typed ahead. A new workbook has it hidden.",
    columns_of(AbsenceCells), synonyms=names("Absence, Congés, الغيابات, الغياب"))

TRAVEL_TIMES = Tab("Travel times",
    "Minutes from the place in the first column to the place in the first row. Type x for no road.",
    columns_of(_PairCells), required=True,
    synonyms=names("Travel time, Times, Time matrix, Travel time matrix, Travel, Durations, Drive times, "
        "Temps de trajet, Temps de parcours, Matrice des temps, Temps, Durées, Trajets"))
DISTANCES = Tab("Distances",
    "Kilometres, laid out like Travel times. Without it, kilometres are left blank in the results.",
    columns_of(_PairCells), synonyms=names("Distance, Distance matrix, Matrice des distances, Km, Kilometres"))
SETTINGS = Tab("Settings", "One row for each setting. A blank or absent one takes its default.",
    columns_of(_SettingCells),
    synonyms=names("Setting, Parameters, Paramètres, Réglages, Options, Config, Configuration"))
HEADERS = Tab("Headers", "The office's own headers and what they mean. It holds for the tabs and for imported files.",
    columns_of(HeaderCells) + columns_of(_QuestionCells), synonyms=names("En-têtes, Header map"))

_SHOWN_ON_VALUES = {
    "priority": "Yes if a job with this word must be done today. The planner never guesses it.",
    "service": "Minutes of work on site for a job with this word.",
    "commitment": "The hours after Reported within which a job with this word must be done, or none.",
    "skills": "The skills that a job with this word needs, separated by commas.",
    "earliest": "The start of this slot. For any time of day, type 00:00.",
    "latest": "The work must start by this time.",
    "status": "What this status of yours means.",
}
MEANINGS = (
    *(replace(CUSTOMERS.column(field), help=text) for field, text in _SHOWN_ON_VALUES.items()),
    *(replace(c, in_template=False) for c in CUSTOMERS.columns if c.field not in (*_SHOWN_ON_VALUES, "id")),
)
VALUES = Tab("Values", "The office's own words and what they mean. It holds for pasted and for imported rows.",
    columns_of(WordCells) + MEANINGS + columns_of(_QuestionCells), synonyms=("Valeurs",))
# fmt: on

INPUT_TABS = (CUSTOMERS, DEPOTS, TEAMS, PLACES, ABSENCES, TRAVEL_TIMES, DISTANCES, SETTINGS, HEADERS, VALUES)
