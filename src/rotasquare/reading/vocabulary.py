"""The words that headers use, in many languages. They are hints: structure decides where they are silent."""

import re
from functools import cached_property, lru_cache

from rotasquare.model.names import unaccented

_TOKEN = re.compile(r"\d+|[^\W\d_]+|#")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")


@lru_cache(maxsize=8192)
def words(text: str) -> tuple[str, ...]:
    """`MaxSize_2 (élèves)` as `max`, `size`, `2`, `eleves`."""
    return tuple(_TOKEN.findall(unaccented(_HUMP.sub(" ", text[:300]))))


def mentions(text: str, name: str) -> bool:
    """Whether the text has the name in it, in whole words."""
    return f" {' '.join(words(name))} " in f" {' '.join(words(text))} "


@lru_cache(maxsize=4096)
def _any_of(entries: tuple[str, ...]) -> re.Pattern[str]:
    either = "|".join(entry.replace("*", r"\w*").replace("_", " ?") for entry in entries)
    return re.compile(rf"(?<!\S)(?:{either or '(?!)'})(?!\S)")


class Words:
    """A list of words, in which `*` stands for any letters and `_` for an optional space."""

    def __init__(self, entries: str) -> None:
        self._entries = entries

    def __or__(self, other: "Words") -> "Words":
        return Words(f"{self._entries} {other._entries}")

    @cached_property
    def _stems(self) -> dict[str, str]:
        """Each entry, longest first, with its longest run of plain letters."""
        entries = sorted(unaccented(self._entries).split(), key=len, reverse=True)
        return {entry: max(re.split(r"[*_]|\[.*?]", entry), key=len) for entry in entries}

    def _pattern(self, spaced: str) -> re.Pattern[str]:
        """Of only the entries that could be in the text: compiling whole lists would slow every start."""
        return _any_of(tuple([entry for entry, stem in self._stems.items() if stem in spaced]))

    def within(self, text: str) -> bool:
        spaced = " ".join(words(text))
        return self._pattern(spaced).search(spaced) is not None

    def make_up(self, text: str) -> bool:
        """Whether the text says one of these and nothing more: `What is your age?` but not `Ice age`."""
        spaced = " ".join(words(text))
        rest, found = self._pattern(spaced).subn("", spaced)
        is_lettered = rest.endswith((" a", " l", " s")) and not spaced.endswith("name s")  # Group A
        return found > 0 and not is_lettered and not _PADDING._pattern(rest).sub("", rest).strip()


CHILD = Words(
    "child* kid kids student* pupil* camper* participant* learner* scout son daughter attendee* resident "
    "residents intern trainee* kind kindes schüler schülers schülerin* schüler*name schülernummer "
    "teilnehmer* élève* enfant étudiant* alumn* aluno aluna estudiante* niño niña hijo hija studente alunno "
    "leerling* deelnemer elev elevens uczeń ucznia oppilas dzieck* educando bambin* figli* filh[oa] criança"
)
PERSON = CHILD | Words(
    "agent agents person persons personen personnes personas people who employee* staff member worker voter "
    "respondent doctor nurse fellow delegate guest volunteer player subject patient user applicant candidate "
    "mitarbeiter*"
)
TEAM = Words("team group gruppe groupe équipe grupo equipo gruppo squadra mannschaft family household")
BYSTANDER = Words(
    "parent* guardian* mother* father* carer* teacher* tutor* friend* buddy partner* contact_name emergency "
    "sibling* supervisor* advisor* counselor* school eltern* erziehungs* lehrer* *lehrkraft* freund* "
    "responsable profes*eur* profes*or* ami amie padre* madre amigo* genitor[ei] ouder* contact_person "
    "enseignant* docent* insegnant* leerkracht* nauczyciel* rodzic* opiekun* encarregad* responsável"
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
ANY_NAME = NAME | GIVEN | FAMILY
NICKNAME = Words("nick_name preferred user_name display login spitzname benutzername")
EMAIL = Words("e_mail* mail courriel correo")
A_PERSON = ANY_NAME | PERSON | EMAIL
CODE = Words(
    "id no nr num number # code index *nummer *numéro código matri* roll uid studentid response_id "
    "respondent_id *番号 *编号 学号 학번 번호 номер"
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
    "età klas leeftijd groep årskurs klass luokka klasa класс sınıf ročník évfolyam years years_of_service "
    "experience"
)
BOOKKEEPING = Words(
    "progress duration duration_in_seconds finished status response_type ip_address location_latitude "
    "location_longitude distribution_channel user_language external_reference collector_id "
    "external_data_reference q_recaptcha_score total total_points total_score total_tokens sum average mean "
    "count quiz_feedback summe gesamt last_page start_language seed date_started date_last_action "
    "referrer_url letzte_seite start_sprache zufallsgeneratorstartwert dernière_page langue_de_départ "
    "tête_de_série última_página lenguaje_inicial semilla"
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
    "puntuación valor valeur punteggio interest* interesse intérêt interés"
)
ITEM = Words(
    "item* activit* workshop* course* rotation* station* elective* club* option* project* job* task* post "
    "role* placement* department* ward* service* specialty site* treatment* topic* track* alternative* "
    "resource* title angebot* *kurs kurse projekt* atelier* taller* actividad* attività laboratorio oficina "
    "offering* ag activité* activiteit* aktivit* atividade* corso cours työpaja zajęcia кружок *講座 *活動 "
    "*活动"
)
ROUND = Words(
    "round* block* period* slot* time_slot* week* day term semester quarter month shift runde* woche* tag "
    "stunde bloc période créneau semaine jour ronda bloque turno semana día ronde blok dag giorno settimana "
    "dzień день päivä vecka uge *曜日 *時間目 時限 tura trimest* semestre halbjahr"
)
ROUND_NAME = Words(
    "morning afternoon evening noon midday night am pm monday tuesday wednesday thursday friday saturday "
    "sunday mon tue tues wed thu thur thurs fri sat sun autumn fall winter spring summer january february "
    "march april may june july august september october november december jan feb mar apr jun jul aug sep "
    "sept oct nov dec vormittag* nachmittag* montag dienstag mittwoch donnerstag freitag matin après_midi "
    "lundi mardi mercredi jeudi vendredi mañana tarde lunes martes miércoles jueves viernes ochtend middag "
    "morgen* abend* soir mattin* pomeriggio manhã förmiddag* eftermiddag* formiddag* ettermiddag* aamupäiv* "
    "iltapäiv* rano popołudni* утро *午前* *午後* *上午* *下午* 오전 오후 maandag dinsdag woensdag donderdag "
    "vrijdag lunedì martedì mercoledì giovedì venerdì samstag sonntag samedi dimanche sábado domingo "
    "poniedziałek wtorek środa czwartek piątek"
)
SESSION = Words("session* sesión sessione sessie séance")  # an item at one school and a round at the next
CAPACITY = Words(
    "capacit* cap max maxi maxim* seats places spaces spots slots size limit quota *plätze kapazität höchst* "
    "plazas cupo* aforo capacidad* vagas posti massimo plaatsen plekken platser plasser miejsc* maks* "
    "kapacit* *定員* *最大* *最高人数 *上限* 容量 *最多* 정원 최대* мест* макс* вместимость kontenjan"
)
MINIMUM = Words("min mini minim* mindest* at_least *最低* *最小* *最少* *下限* 최소* мин миним*")
CATEGORY = Words("categor* kategori* type kind group area bereich tipo")
SECRET = Words(
    "pass_word* passwd pwd pw pass_code pass_phrase secret access_code login_code *passwort kennwort "
    "zugangscode mot_de_passe mdp contraseña senha palavra_passe wachtwoord lösenord adgangskode passord "
    "salasana hasło heslo jelszó şifre parola пароль *パスワード* *暗証番号 *密码 *密碼 비밀번호"
)
PIN = Words("pin pincode geheimzahl clave token")
FRIEND = Words("friend* buddy partner roommate* classmate* *freund* ami amie amis amig* amic* vriend* kompis")
FIXED = Words("fixed assigned pre_assigned pinned gesetzt fest festgelegt imposé fijo asignad*")
AVOID = Words("avoid* veto* exclu* least_favo* least_pref* least_want* keinesfalls keinen_fall éviter evita*")
NEGATION = Words("not don_t cannot can_t unavailable nicht pas niet")
TOTAL = Words(
    "total* sub_total* grand_total sum summe* somme suma soma somma summa totaal gesamt* insgesamt average "
    "mean durchschnitt moyenne promedio count tally anzahl yhteensä razem celkem итого всего 合計 合计 計 "
    "합계 łącznie aantal gemiddelde średnia"
)
DETAIL = Words(
    "floor distance price cost fee length minutes mins hours credits building raum preis kosten dauer salle"
)

_PADDING = Words(
    "what which is are was you your s the a an of in current currently please enter select do old how next "
    "student* pupil* child* camper* participant* employee staff school des der dein* ihr* de du l la le ton "
    "votre tu del da"
)
