"""The input tabs and their columns."""

from dataclasses import replace

from mdvrp_xl.i18n import N_
from mdvrp_xl.workbook.schema.kinds import YES_NO, Column, Tab

MATRIX_CORNER = N_("From \\ To")


def _or(names: str) -> tuple[str, ...]:
    return tuple(names.split(", "))


# fmt: off
_WHERE = (
    Column("latitude", "Latitude", "latitude", "Degrees north, such as 36.4621. For maps and for finding travel times.",
           synonyms=_or("Lat, GPS latitude")),
    Column("longitude", "Longitude", "longitude", "Degrees east, such as 7.4261. West is negative.",
           synonyms=_or("Lon, Lng, Long, GPS longitude")),
    Column("position", "Coordinates", "position", "Latitude and longitude in one cell, or a map link.",
           in_template=False,
           synonyms=_or("GPS, GPS coordinates, Lat lon, Lat long, Lat lng, Latitude longitude, Coords, Coordonnées, "
                        "Coordonnées GPS, Position GPS"),
           later_synonyms=_or("Map link, Maps link, Google Maps, Google Maps link, Lien carte, Lien Google Maps")),
    Column("place", "Place", "id", "The label in Travel times, if it is not the ID. Several rows may share a place.",
           synonyms=_or("Place ID, Matrix label, Lieu, Code lieu")),
)
_ADDRESS_PARTS = (
    Column("town", "Town", "text", "Part of the address.", 18, since=2,
           synonyms=_or("City, Village, Locality, Ville, Commune, Localité")),
    Column("postcode", "Postcode", "text", "Part of the address.", 10, since=2,
           synonyms=_or("Postal code, Zip, Zip code, Code postal, CP")),
    Column("located", "Located", "choice", "Filled in when the address is looked up: how closely it was found.", 10,
           choices=("house", "street", "town"), since=2, in_template=False, advisory=True),
)
_SKILLS = _or("Skill, Compétences, Compétence, Qualifications")
_DEPOT = _or("Depot ID, Base, Centre, Center, Code dépôt, Agence, Centre technique")

CUSTOMERS = Tab(
    "Customers", "One row for each job.", required=True,
    synonyms=_or("Customer, Clients, Client, Jobs, Tickets, Interventions, Orders, Visits"),
    columns=(
        Column("id", "ID", "id", "A ticket or customer number. No two rows may share one.", required=True,
               synonyms=_or("Ticket ID, Ticket number, Ticket no, N° ticket, Numéro de ticket, Ticket, Job ID, "
                            "Job number, Job no, Order ID, Order number, Work order, N° intervention, Identifiant, "
                            "Customer ID, Customer number, Customer no, Client ID, ID client, Code client, N° client, "
                            "Numéro client, Reference, Ref, Code")),
        Column("name", "Name", "text", "Shown on the route sheet.", 24,
               synonyms=_or("Customer name, Client name, Nom, Nom du client, Nom client, Customer, Client, "
                            "Raison sociale")),
        Column("address", "Address", "text", "Shown on the route sheet.", 32,
               synonyms=_or("Adresse, Street address, Customer address, Adresse client, Street")),
        Column("phone", "Phone", "text", "Shown on the route sheet.", 17,
               synonyms=_or("Telephone, Tel, Phone number, N° téléphone, Mobile, Portable")),
        *_WHERE,
        Column("service", "Service (min)", "minutes", "Minutes of work on site. Blank takes Default service.", 14,
               synonyms=_or("Service time, Service duration, Duration, Job duration, Time on site, Durée, "
                            "Durée de service, Temps de service, Durée d'intervention, Durée intervention")),
        Column("priority", "Priority", "yes_no", "Yes if the job must be done today. For a time of day, use Latest.",
               10, choices=YES_NO, synonyms=_or("Priorité, Prioritaire, Is priority, Prio, Urgent, Urgence, VIP")),
        Column("reported", "Reported", "moment",
               "When the job came in. Where Due is blank, the job is due the Commitment hours after this.",
               synonyms=_or("Reported on, Reported date, Date reported, Opened, Created, Created on, Created at, "
                            "Signalé le, Date de signalement, Créé le, Date de création"),
               later_synonyms=_or("Created date, Date created, Creation date, Created time, Created date time, "
                                  "Opened at, Opened on, Opened date, Date opened, Open date, Reported at, "
                                  "Date création, Date d'ouverture, Ouvert le")),
        Column("due", "Due", "date", "A date. From that day on, the job comes before other regular jobs.",
               synonyms=_or("Due date, Due on, Date due, Échéance, Date d'échéance, Date limite")),
        Column("depot", "Depot", "id", "The usual depot. It binds only if Locked is Yes or Assignment is depot.", 10,
               refers_to="Depots", synonyms=("Usual depot", *_DEPOT)),
        Column("team", "Team", "id", "The usual team. It binds only if Locked is Yes or Assignment is team.", 10,
               refers_to="Teams", synonyms=_or("Team ID, Usual team, Équipe, Code équipe, Crew")),
        Column("locked", "Locked", "yes_no", "Yes keeps the job with its Team, or with its Depot if Team is blank.", 9,
               choices=YES_NO, synonyms=_or("Lock, Pinned, Verrouillé, Imposé")),
        Column("earliest", "Earliest", "clock", "The work may not start before this time.", 10,
               synonyms=_or("Earliest start, Earliest time, Not before, Window start, Time window start, Au plus tôt, "
                            "Heure au plus tôt, Pas avant, Début créneau"),
               later_synonyms=_or("Appointment start, Appointment start time, Appointment from, Appt start, "
                                  "Appointment window start, Arrival window start, Window from, Slot start, "
                                  "Earliest arrival, TW start, Début RDV, RDV début, Début du RDV, "
                                  "Début du rendez-vous, Heure début RDV, Début du créneau")),
        Column("latest", "Latest", "clock", "The work must start by this time.", 10,
               synonyms=_or("Latest start, Latest time, Not after, Window end, Time window end, Au plus tard, "
                            "Heure au plus tard, Pas après, Fin créneau"),
               later_synonyms=_or("Appointment end, Appointment end time, Appointment to, Appt end, "
                                  "Appointment window end, Arrival window end, Window to, Slot end, Latest arrival, "
                                  "TW end, Fin RDV, RDV fin, Fin du RDV, Fin du rendez-vous, Heure fin RDV, "
                                  "Fin du créneau")),
        Column("windows", "Windows", "windows", "One window or several, such as 08:00-10:00, 14:00-16:00.", 24,
               since=2, in_template=False,
               synonyms=_or("Time window, Time windows, Window, Appointment window, Arrival window, Visit window, "
                            "Service window, Delivery window, Time slot, Appointment slot, Slot, Appointment time, "
                            "Appointment, Plage horaire, Créneau horaire, Créneau, Créneau RDV, Heure RDV, "
                            "Heure du RDV, Heure de rendez-vous, Rendez-vous, RDV")),
        Column("skills", "Skills", "skills", "Separated by commas. The team needs them all.", 16,
               synonyms=(*_SKILLS, "Required skills", "Skills needed", "Compétences requises")),
        Column("load", "Load", "number", "What the job takes of a team's Capacity, in any unit.", 8,
               synonyms=_or("Demand, Charge")),
        Column("status", "Status", "choice", "Blank means Open. Done, Cancelled and On hold are not planned.", 11,
               choices=("Open", "Started", "Done", "Failed", "Cancelled", "On hold"),
               synonyms=_or("Statut, État, Ticket status")),
        Column("notes", "Notes", "text", "Shown on the route sheet.", 36,
               synonyms=_or("Note, Comments, Comment, Remarks, Instructions, Remarques, Commentaires, Commentaire, "
                            "Observations, Description"),
               later_synonyms=_or("Note 1, Notes 1, Comment 1, Comments 1, Commentaire 1")),
        Column("type", "Type", "text", "The kind of job. The week's report counts by it.", 16, since=2,
               synonyms=_or("Job type, Ticket type, Work type, Type d'intervention, Type de ticket, Nature")),
        Column("visit_date", "Visit date", "date", "The job is planned on this day only. Once it is past, the job is "
               "open again.", since=2,
               synonyms=_or("Appointment date, Date de visite, Date RDV, Date du RDV, Date de rendez-vous")),
        Column("available_from", "Available from", "date", "A date. The job is not planned before it.", 15, since=2,
               synonyms=_or("Disponible le, Disponible à partir du, À partir du")),
        Column("commitment", "Commitment (hours)", "hours", "This job's own, in place of the setting.", 20, since=2,
               synonyms=_or("SLA, Engagement")),
        Column("important", "Important", "yes_no", "Yes puts the job before regular ones, after those that are due.",
               11, choices=YES_NO, since=2),
        Column("asap", "ASAP", "yes_no", "Yes makes it a priority job that starts as early as any team can be there.",
               8, choices=YES_NO, since=2, synonyms=_or("As soon as possible, Dès que possible, Immédiat")),
        *_ADDRESS_PARTS,
        Column("actual_start", "Actual start", "clock", "When the work began, as the team reported it.", since=2,
               in_template=False, advisory=True),
        Column("actual_end", "Actual end", "clock", "When the work ended, as the team reported it.", since=2,
               in_template=False, advisory=True),
        Column("team_remark", "Team remark", "text", "What the team said about its visit.", 30, since=2,
               in_template=False),
        Column("visit_number", "Visit number", "integer", "2 for the second visit, after one that failed.", since=2,
               in_template=False, advisory=True),
        Column("last_remark", "Last remark", "text", "What the team said about the visit that failed.", 30, since=2,
               in_template=False),
    ),
)

DEPOTS = Tab(
    "Depots", "One row for each base that teams belong to.", required=True,
    synonyms=_or("Depot, Bases, Centres, Centers, Agences, Centres techniques"),
    columns=(
        Column("id", "ID", "id", "A short code. No two rows may share one.", required=True,
               synonyms=_or("Depot ID, Code dépôt, ID dépôt, Identifiant, Code, Depot, Centre")),
        Column("name", "Name", "text", "Shown in the results.", 28, synonyms=_or("Depot name, Nom, Nom du dépôt")),
        *_WHERE,
        Column("address", "Address", "text", "To find the depot on a map, if it has no coordinates.", 32, since=2,
               synonyms=_or("Adresse, Street address, Street")),
        *_ADDRESS_PARTS,
    ),
)

PLACES = Tab(
    "Places", "Homes and other places that Start at and End at on Teams may name. It may stay empty.",
    synonyms=_or("Homes, Domiciles, Lieux"),
    columns=(
        Column("id", "ID", "id", "A short code that no depot, customer or other place has.", required=True,
               synonyms=_or("Identifiant, Code")),
        Column("name", "Name", "text", "Shown on the route sheet of a team that starts or ends here.", 28,
               synonyms=_or("Place name, Nom")),
        Column("address", "Address", "text", "To find the place on a map, if it has no coordinates.", 32,
               synonyms=_or("Adresse, Street address, Street")),
        *_WHERE,
        *_ADDRESS_PARTS,
    ),
)

TEAMS = Tab(
    "Teams", "One row for each team.", required=True,
    synonyms=_or("Team, Équipes, Équipe, Crews, Technicians, Techniciens, Vehicles, Véhicules"),
    columns=(
        Column("id", "ID", "id", "A short code. No two rows may share one.", required=True,
               synonyms=_or("Team ID, Code équipe, ID équipe, Identifiant, Code, Team, Équipe, Crew")),
        Column("depot", "Depot", "id", "The team's depot, where by default it starts and ends.", required=True,
               refers_to="Depots", synonyms=("Home depot", *_DEPOT)),
        Column("name", "Name", "text", "Shown on the route sheet.", 24,
               synonyms=_or("Team name, Nom, Nom de l'équipe")),
        Column("email", "Email", "text", "Where the team's route is sent.", 30,
               synonyms=_or("Mail, Email address, Courriel, Adresse email, Adresse mail")),
        Column("available", "Available", "yes_no", "No if the team is off today. Blank means Yes.", choices=YES_NO,
               synonyms=_or("Availability, Working, Active, On duty, Disponible, Disponibilité, Dispo, Présent")),
        Column("start", "Start", "clock", "The start of the shift. Blank takes Day start.", 10,
               synonyms=_or("Shift start, Start time, Début, Heure de début, Heure début")),
        Column("end", "End", "clock", "The end of the shift, which may be after midnight. Blank takes Day end.", 10,
               synonyms=_or("Shift end, End time, Finish, Fin, Heure de fin, Heure fin")),
        Column("skills", "Skills", "skills", "Separated by commas.", 22, synonyms=_SKILLS),
        Column("capacity", "Capacity", "number", "The most Load that the team can take. Blank means no limit.",
               synonyms=_or("Capacité, Max load, Charge max")),
        Column("off_until", "Off until", "date", "The last day of a longer absence. Available = No holds for one day.",
               since=2, synonyms=_or("Absent until, Away until, Absent jusqu'au")),
        Column("start_at", "Start at", "id", "An ID on Depots or on Places, such as a home. Blank is the team's depot.",
               since=2, synonyms=_or("Start place, Start location, Lieu de départ")),
        Column("end_at", "End at", "id", "The same for the end of the day, or last job to end it there.",
               since=2, synonyms=_or("End place, End location, Lieu d'arrivée")),
        Column("break_length", "Break (min)", "minutes", "The team's own. Blank takes the setting, and 0 is none.",
               since=2, synonyms=_or("Break length, Pause, Durée de la pause")),
        Column("break_earliest", "Break earliest", "clock", "The team's break begins at this time or later.", 15,
               since=2, synonyms=_or("Pause au plus tôt")),
        Column("break_latest", "Break latest", "clock", "The team's break begins by this time.", 14, since=2,
               synonyms=_or("Pause au plus tard")),
        Column("overtime", "Overtime (min)", "minutes", "The most that the team may work past its End. It is used only "
               "to serve more priority or booked customers.", 15, since=2,
               synonyms=_or("Max overtime, Heures supplémentaires")),
        Column("max_jobs", "Max jobs", "integer", "The most jobs in the team's day. Blank means no limit.", 10, since=2,
               synonyms=_or("Max stops, Max tasks, Maximum jobs, Interventions max")),
        Column("language", "Language", "language", "Of the team's sheet and mail. Blank takes the setting.", since=2,
               advisory=True),
    ),
)

_PAIRS = (
    Column("from", "From", "id", "Where the drive starts.", required=True,
           synonyms=_or("From ID, From place, Origin, Origin ID, Source, De, Origine, Départ")),
    Column("to", "To", "id", "Where the drive ends.", required=True,
           synonyms=_or("To ID, To place, Destination, Destination ID, Vers, À, Arrivée")),
    Column("duration", "Duration", "minutes", "Minutes, unless the header names another unit.",
           synonyms=_or("Travel time, Drive time, Driving time, Time, Durée, Temps, Temps de trajet, Minutes, Min, "
                        "Seconds, Secondes, Hours, Heures")),
    Column("distance", "Distance", "number", "Kilometres, unless the header names another unit.",
           synonyms=_or("Dist, Km, Kilometres, Kilometers, Metres, Meters, Miles")),
)

TRAVEL_TIMES = Tab(
    "Travel times", "Minutes from the place in the first column to the place in the first row. Type x for no road.",
    _PAIRS, required=True,
    synonyms=_or("Travel time, Times, Time matrix, Travel time matrix, Travel, Durations, Drive times, "
                 "Temps de trajet, Temps de parcours, Matrice des temps, Temps, Durées, Trajets"),
)

DISTANCES = Tab(
    "Distances", "Kilometres, laid out like Travel times. Without it, kilometres are left blank in the results.",
    _PAIRS, synonyms=_or("Distance, Distance matrix, Matrice des distances, Km, Kilometres"),
)

SETTINGS = Tab(
    "Settings", "One row for each setting. A blank or absent one takes its default.",
    synonyms=_or("Setting, Parameters, Paramètres, Réglages, Options, Config, Configuration"),
    columns=(
        Column("setting", "Setting", "text", "The name of the setting.", 30, required=True,
               synonyms=_or("Settings, Parameter, Paramètre, Réglage, Option, Name, Nom, Key")),
        Column("value", "Value", "text", "Its value.", 24, required=True, synonyms=_or("Valeur, Values")),
    ),
)

HEADERS = Tab(
    "Headers", "The office's own headers and what they mean. It holds for the tabs and for imported files.",
    synonyms=_or("En-têtes, Header map"),
    columns=(
        Column("theirs", "Your header", "text", "The header as it stands in your data.", 28, required=True,
               synonyms=_or("My header, Our header, Header, Votre en-tête, En-tête")),
        Column("ours", "Means", "text", "One of the planner's headers, or Ignore for a column that is yours alone.",
               20, required=True, synonyms=_or("Meaning, Maps to, Column, Signifie, Colonne")),
        Column("tab", "Tab", "choice", "Where this holds. Blank means on every tab that has such a column.", 14,
               choices=("Customers", "Depots", "Teams", "Places"), synonyms=_or("Sheet, Onglet, Feuille")),
    ),
)
# fmt: on


# fmt: off
QUESTION_COLUMNS = (
    Column("proposal", "Proposal", "text", "The planner's guess. It counts only once you type it as the answer.", 20),
    Column("rows", "Rows", "text", "How many rows had it when the planner asked.", 7),
    Column("example", "Example", "text", "One of those rows.", 36),
)
_SHOWN = {
    "priority": "Yes if a job with this word must be done today. The planner never guesses it.",
    "service": "Minutes of work on site for a job with this word.",
    "skills": "The skills that a job with this word needs, separated by commas.",
    "earliest": "The start of this slot. For any time of day, type 00:00.",
    "latest": "The work must start by this time.",
    "status": "What this status of yours means.",
}
MEANINGS = (
    *(replace(CUSTOMERS.column(field), help=text) for field, text in _SHOWN.items()),
    *(replace(column, in_template=False) for column in CUSTOMERS.columns if column.field not in (*_SHOWN, "id")),
)

VALUES = Tab(
    "Values", "The office's own words and what they mean. It holds for pasted and for imported rows.",
    synonyms=("Valeurs",),
    columns=(
        Column("column", "Column", "text", "The header of the column that has the word: yours or the planner's.", 20,
               required=True, synonyms=("Colonne",)),
        Column("value", "Value", "text", "The word as it stands in your data. Case and accents do not matter.", 24,
               required=True, synonyms=("Valeur",)),
        *MEANINGS,
        *QUESTION_COLUMNS,
    ),
)
# fmt: on

# Excel takes 255 characters in a drop-down, so it has the usual ones. Any other header can be typed.
_USUAL = "id name address town postcode phone latitude longitude position service priority status type reported due"
_LESS_USUAL = "visit_date earliest latest skills load depot team notes"
_MEANS = ("Ignore", *(CUSTOMERS.column(field).header for field in f"{_USUAL} {_LESS_USUAL}".split()))
HEADERS_WITH_QUESTIONS = replace(
    HEADERS,
    columns=(*(replace(c, choices=_MEANS) if c.field == "ours" else c for c in HEADERS.columns), *QUESTION_COLUMNS),
)

INPUT_TABS = (CUSTOMERS, DEPOTS, TEAMS, PLACES, TRAVEL_TIMES, DISTANCES, SETTINGS, HEADERS_WITH_QUESTIONS, VALUES)
