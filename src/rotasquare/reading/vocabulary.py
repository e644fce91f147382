"""The words that headers use, in many languages. They are hints: structure decides where they are silent."""

import re
import unicodedata
from functools import cached_property, lru_cache

_TOKEN = re.compile(r"\d+|[^\W\d_]+|#")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


@lru_cache(maxsize=8192)
def words(text: str) -> tuple[str, ...]:
    """`MaxSize_2 (élèves)` as `max`, `size`, `2`, `eleves`."""
    return tuple(_TOKEN.findall(unaccented(_HUMP.sub(" ", text[:300]))))


def mentions(text: str, name: str) -> bool:
    """Whether the text has the name in it, in whole words."""
    return f" {' '.join(words(name))} " in f" {' '.join(words(text))} "


class Words:
    """A list of words, in which `*` stands for any letters and `_` for an optional space."""

    def __init__(self, entries: str) -> None:
        self._entries = entries

    def __or__(self, other: "Words") -> "Words":
        return Words(f"{self._entries} {other._entries}")

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        entries = sorted(unaccented(self._entries).split(), key=len, reverse=True)
        either = "|".join(entry.replace("*", r"\w*").replace("_", " ?") for entry in entries)
        return re.compile(rf"(?<!\S)(?:{either})(?!\S)")

    def within(self, text: str) -> bool:
        return self._pattern.search(" ".join(words(text))) is not None

    def make_up(self, text: str) -> bool:
        """Whether the text says one of these and nothing more: `What is your age?` but not `Ice age`."""
        spaced = " ".join(words(text))
        rest, found = self._pattern.subn("", spaced)
        is_lettered = rest.endswith((" a", " l", " s")) and not spaced.endswith("name s")  # Group A
        return found > 0 and not is_lettered and not _PADDING._pattern.sub("", rest).strip()


CHILD = Words(
    "child* kid kids student* pupil* camper* participant* learner* scout son daughter attendee* resident "
    "residents intern trainee* kind kindes schüler schülers schülerin* schüler*name schülernummer "
    "teilnehmer* élève* enfant étudiant* alumn* aluno aluna estudiante* niño niña hijo hija studente alunno "
    "leerling* deelnemer elev elevens uczeń ucznia oppilas"
)
PERSON = CHILD | Words(
    "agent agents person persons people who employee* staff member worker voter respondent doctor nurse "
    "fellow delegate guest volunteer player subject patient user applicant candidate mitarbeiter*"
)
TEAM = Words("team group gruppe groupe équipe grupo equipo")
BYSTANDER = Words(
    "parent* guardian* mother* father* carer* teacher* tutor* friend* buddy partner* contact emergency "
    "sibling* supervisor* advisor* counselor* school eltern* erziehungs* lehrer* *lehrkraft freund* "
    "responsable professeur ami amie padre* madre amigo* genitore ouder*"
)
NAME = Words(
    "name names full_name nom noms nombre nome naam navn namn nimi név jméno meno *name имя фио *氏名 *名前 "
    "*姓名 이름 성명 الاسم שם όνομα ονοματεπώνυμο adı_soyadı ad_soyad nama tên"
)
GIVEN = Words(
    "first_name* given_name* forename* christian_name fname vorname* rufname prénom* voornaam roepnaam "
    "fornavn förnamn etunimi imię keresztnév primeiro_nome"
)
FAMILY = Words(
    "last_name* surname* family_name* lname nachname* familienname zuname nom_de_famille apellido* cognome "
    "sobrenome apelido achternaam efternavn etternavn efternamn sukunimi nazwisko příjmení vezetéknév "
    "фамилия soyad* επώνυμο"
)
NICKNAME = Words("nick_name preferred user_name display login spitzname benutzername")
EMAIL = Words("e_mail* mail courriel correo")
CODE = Words(
    "id no nr num number # code index *nummer *numéro código matri* roll uid studentid response_id "
    "respondent_id"
)
TIME = Words(
    "time_stamp time date start_time start_date end_date completion_time recorded_date submitted* "
    "submission_date last_modified_time zeitstempel startzeit fertigstellungszeit horodat* marca_temporal "
    "carimbo* tijdstempel tidsstämpel aikaleima datum fecha"
)
TRAIT = Words(
    "grade grade_level year year_group age class form level homeroom house tent cabin bunk section gender "
    "sex pgy cohort campus room phone telephone mobile zip postcode gpa seniority birth born dob klasse "
    "stufe jahrgang* alter geschlecht telefon* classe niveau année grado curso edad clase turma idade anno "
    "età klas leeftijd groep årskurs klass luokka klasa класс sınıf ročník évfolyam years "
    "years_of_service experience"
)
BOOKKEEPING = Words(
    "progress duration duration_in_seconds finished status response_type ip_address location_latitude "
    "location_longitude distribution_channel user_language external_reference collector_id "
    "external_data_reference q_recaptcha_score total total_points total_score total_tokens sum average mean "
    "count quiz_feedback summe gesamt"
)
MEASURE = Words(
    "price unit_price cost* amount quantity qty units debit credit balance tax vat salary revenue sales "
    "profit stock population temperature humidity latitude longitude height preis menge betrag prix quantité "
    "montant"
)
COMMENT = Words(
    "comment* remark* note notes feedback anything why reason* explain allerg* dietary medical questions "
    "bemerkung* kommentar* anmerkung* warum remarque* pourquoi comentario* observa* opmerking*"
)
CHOICE = Words(
    "choice* pick preference* pref priorit* prio wish* favo* rank ranked *wahl *wunsch präferenz rang platz "
    "choix vœu* voeu* souhait opción opção elección preferencia prioridad* escolha scelta preferenza *keuze "
    "keus voorkeur val valg *valet ønske önskemål toive valinta wybór volba tercih выбор *希望 *志愿 *志望 "
    "지망"
)
RANK = Words("rank* order position priorit* prio choice rang* reihenfolge classe[zm]* orden* ordre volgorde")
SCORE = Words(
    "score* rate rating* point* token* bid bids value* utility weight star stars punkt* bewert* wert puntos "
    "puntuación valor valeur punteggio"
)
ITEM = Words(
    "item* activit* workshop* course* rotation* station* elective* club* option* project* job* task* post "
    "role* placement* department* ward* service* specialty site* treatment* topic* track* alternative* "
    "resource* title angebot* *kurs kurse projekt* atelier* taller* actividad* attività laboratorio oficina"
)
ROUND = Words(
    "round* block* period* slot* time_slot* week* day term semester quarter month shift runde* woche* tag "
    "stunde bloc période créneau semaine jour ronda bloque turno semana día ronde blok"
)
ROUND_NAME = Words(
    "morning afternoon evening noon midday night am pm monday tuesday wednesday thursday friday saturday "
    "sunday mon tue tues wed thu thur thurs fri sat sun autumn fall winter spring summer january february "
    "march april may june july august september october november december jan feb mar apr jun jul aug sep "
    "sept oct nov dec vormittag* nachmittag* montag dienstag mittwoch donnerstag freitag matin après_midi "
    "lundi mardi mercredi jeudi vendredi mañana tarde lunes martes miércoles jueves viernes ochtend middag"
)
SESSION = Words("session* sesión sessione sessie séance")  # an item at one school and a round at the next
CAPACITY = Words(
    "capacit* cap max maxi maxim* seats places spaces spots slots size limit quota *plätze kapazität "
    "höchst* plazas cupo* aforo capacidad* vagas posti massimo plaatsen plekken platser plasser miejsc*"
)
MINIMUM = Words("min mini minim* mindest* at_least")
CATEGORY = Words("categor* kategori* type kind group area bereich tipo")
DETAIL = Words(
    "floor price cost fee length minutes mins hours credits building raum preis kosten dauer salle"
)

_PADDING = Words(
    "what which is are was you your s the a an of in current currently please enter select do old how next "
    "student* pupil* child* camper* participant* employee staff school des der dein* ihr* de du l la le ton "
    "votre tu del da"
)
