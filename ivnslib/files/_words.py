"""What the words of a heading or a name say about its column or its row."""

import re


def vocabulary(text: str) -> set[str]:
    return set(text.split())


TIME = vocabulary(
    "time times duration durations dur runtimes elapsed effort estimate minute minutes min mins "
    "hour hours hr hrs h m second seconds sec secs s ms d day days p pj processing dauer zeit "
    "minuten stunden sekunden durée duree temps heures duración duracion duração tiempo tempo "
    "minutos horas durata minuti tijd duur tid czas время длительность минуты 時間 时间 分钟"
)
MOMENT = vocabulary("start end finish due date deadline timestamp created release submit")
ID = vocabulary("id ids no nr num number index idx key code ticket row line serial sku # №")
NAME = vocabulary("name names job jobs task tasks test tests item title label order file")
QUANTITY = vocabulary(
    "qty quantity quantities pieces pcs count copies repeats multiplicity anzahl menge stück "
    "stückzahl quantité cantidad quantidade quantità aantal ilość количество 数量 個数"
)
NOT_TIME = ID | MOMENT | vocabulary("machine priority qty quantity pieces price year")
#: Numbers that could stand in for times, where nothing else does.
MEASURE = QUANTITY | vocabulary(
    "cost costs weight weights size value profit score points rating rate fee amount temperature "
    "memory bytes kb mb kg g eur usd gewicht kosten preis"
)
#: Times that a job has beside its own.
ASIDE = vocabulary(
    "setup set wait waiting lead arrival travel idle late left delay changeover rüst"
)
#: Members of a JSON file that are about the file.
FACTS = vocabulary(
    "meta metadata info about header origin version schema summary stats statistics totals counts "
    "config settings options params parameters defaults environment"
)
#: Words that leave the meaning of a word of time as it is: "Time in minutes", "p_j".
FILLER = vocabulary("in en of the to j i hh mm ss")
#: Words that say whose time it is: the whole job's.
WHOLE_JOB = NAME | vocabulary(
    "run running process proc execution exec cycle wall clock cpu real work working worked service "
    "burst total est estimated expected planned actual average avg mean required needed taken "
    "spent finish complete length decimal bearbeitungs lauf arbeits gesamt"
)
TOTAL = re.compile(
    r"\b(grand |sub[- ]?|zwischen)?"
    r"(total[es]?|totaal|sum|summe|somme|suma|summa|gesamt(summe)?|итого|всего|合計|合计|总计|σ)\b"
)
#: What may stand beside that word in the name of a total: "Total hours (all 12 jobs)".
_BESIDE_TOTAL = (TIME | QUANTITY | FILLER) | vocabulary(
    "all for overall general général jobs tasks tests items orders rows entries files n work "
    "worked required estimated project week weekly month monthly daily"
)
AVERAGES = vocabulary("average avg mean durchschnitt mittelwert moyenne promedio")
STATISTICS = AVERAGES | vocabulary("median count min max minimum maximum")
_PER_JOB = re.compile(r"(per|/) ?(job|task|piece|unit|item|part)", re.IGNORECASE)
_LABELS = {
    "machines": r"(number of |num_?|n_?)?(machines|processors) ?[:=]?|m ?[:=]",
    "jobs": r"(number of |num_?|n_?)?(jobs|tasks) ?[:=]?|n ?[:=]",
    "optimum": r"(opt|optim(um|al)( makespan| value| solution)?|makespan|c_?max) ?[:=]?",
}


def words(cell: object) -> list[str]:
    """The words of a cell, with those of `jobId`, `JOBID` and `walltime` taken apart."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell)).casefold()
    text = re.sub(r"(?<=\w)(?=(time|zeit|dauer)\b)|(?<=job)(?=id\b)|(?<=task)(?=id\b)", " ", text)
    return re.findall(r"[^\W\d_]+(?:['’]s)?|[#№]", text)


def says(cell: object, known: set[str]) -> bool:
    return not known.isdisjoint(words(cell))


def says_only(cell: object, known: set[str]) -> bool:
    return known.issuperset(words(cell))


def ends_in(cell: object, known: set[str]) -> bool:
    """For the words of an ID, true of "Order no" and "ID of job", but not of "Number of pages"."""
    return says(cell, known & {"id"}) or not known.isdisjoint(words(cell)[-1:])


def speaks_of_time(cell: object) -> bool:
    """True of "Minutes to finish", but not of "Finish time" or "Time zone"."""
    first = next((word for word in words(cell) if word in TIME or word in MOMENT), "")
    return first in TIME - {"m", "d"} and not says(cell, {"id", "zone", "stamp"})


def names_the_time(cell: object) -> bool:
    """True of "Minutes" and "Run time per job", but not of "Setup time"."""
    title = _PER_JOB.sub("", str(cell))
    return speaks_of_time(cell) and says_only(title, TIME | FILLER | WHOLE_JOB)


def claim(title: str) -> float:
    """How strongly a heading says that its numbers are the times. It takes more than 1 to win."""
    title = _PER_JOB.sub("", title)
    if not speaks_of_time(title):
        return 0 if says(title, NOT_TIME) else 0.5 if says(title, MEASURE) else 1
    is_rate = says(title, {"per"}) or "/" in title  # Times per week
    if is_rate or says(title, {"day"}) or says_only(title, {"hour", "minute", "second"}):
        return 1
    if not names_the_time(title) or fold(title) in ("times", "h", "s"):
        return 2  # Setup time
    return 4 if says_only(title, TIME | FILLER) else 3  # Minutes; Run time


def count_called(label: str) -> str | None:
    """Which number a label such as "Number of jobs:" or "m =" stands beside, if not a time."""
    label = fold(label).strip(" ,;")
    return next((part for part, form in _LABELS.items() if re.fullmatch(form, label)), None)


def means_total(name: object) -> bool:
    """True of "Total hours:", but not of "Total knee replacement"."""
    rest, found = TOTAL.subn("", fold(name))
    return found > 0 and says_only(rest, _BESIDE_TOTAL)


def is_called(name: object, statistics: set[str]) -> bool:
    """Whether a name is one of these words, perhaps with a unit."""
    first, *rest = re.split(r"[\s:.]+", fold(name))
    return first in statistics and says_only(" ".join(rest), TIME)


def fold(cell: object) -> str:
    return " ".join(str(cell).split()).casefold()
