"""What a header says of its column: its role, its unit, or that it is no machine."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from rsched.formats.cells.grid import Cell, name_of, narrow

_remembered = lru_cache(2**12, typed=True)  # a title is asked about many times

_LONGEST = 200  # characters of a header that are looked at
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds", "sekunden", "秒"), "seconds"),
    **dict.fromkeys(("min", "mins", "minutes", "minuten", "minutos", "分", "分钟", "мин"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunden", "horas", "heures", "小时", "ч"), "hours"),
    **dict.fromkeys(("d", "days", "tage", "天"), "days"),
}
_TIME = "(?:date|time)?"
_RELEASE = f"(?:release|arrival|ready|available|window|eta|r){_TIME}"
_EVENT = f"(?:{_RELEASE}|start|delivery)?{_TIME}"
_ROLES = {
    "release_min": re.compile(
        f"{_RELEASE}(?:min|minimum|earliest|early|lo|low|lower|from|start|opens?)|(?:min|minimum){_RELEASE}"
        f"|earliest{_EVENT}|lo|min|from"
    ),
    "release_max": re.compile(
        f"{_RELEASE}(?:max|maximum|latest|late|hi|high|upper|to|until|end|closes?)|(?:max|maximum){_RELEASE}"
        f"|latest{_EVENT}|hi|max|to|until"
    ),
    "release": re.compile(f"(?:release|released|arrival|ready|available|eta){_TIME}"),
}
# In order of preference: with both `job` and `name`, the first names the job and the second is left out.
_JOB = (
    "jobs?",
    "job(?:id|name|no|nr|number)",
    "(?:task|(?:work)?order|lot|batch)(?:id|name|no|nr|number)?",
    "id",
    "name",
)
_OTHER_WORD = re.compile(
    "notes?|comments?|remarks?|description|due(?:date)?|deadlines?|weights?|prio(?:rity)?|customer|client|owner"
    "|product|quantity|qty|pcs|kg|amount|price|costs?|value|profit|penalty|delay|status|category|family|size"
    "|total|sum|average|index|unnamed"
)
_OTHER_LAST_WORD = re.compile("no|nr|number|id|type|colou?r|week|shift|day|date")  # but "Mill no 2" is a machine

# The patterns below match a header's key, which has no accents.
_RELEASE_OTHERWISE = re.compile(
    "(?:job|task|order)?(?:r[ij]|r(?:date|time)|(?:rel|arr|release|released|arrival|arrive|arrives|ready|available"
    "|submit|submission)(?:s|dates?|times?|datetime|day|at|on|t|r[ij]?)?(?:intervals?|windows?)?)"
)
_RELEASE_HINT = re.compile(
    "releas|arriv|ready|avail|earliest|latest|start|begin|submit|receiv|creat|ankunft|freigabe|bereit|fruh|spatest"
    "|verfugbar|llegada|libera|lanzamiento|chegada|dispon|inicio|debut|rilascio|aankomst|przyby|поступ|прибыт|готов"
    "|到达|到着|释放|就绪|开始|開始|投入|도착"
)
_DATE_WORD = re.compile("date|day|week|shift|delay|time")
_DUE = re.compile("due|deadline|finish|complet")
_WORK = "(?:process(?:ing)?|proc|run(?:ning)?|exec(?:ution)?|service|handling|burst|cycle|machining|production|work|p)"
_LENGTH = f"(?:{_WORK}?durations?|{_WORK}times?)"
# From the surest. A column of a later kind is the duration only if there is none of an earlier kind.
_DURATIONS = (
    re.compile(
        f"(?:job|task|est|estimated|expected|planned|actual|standard|nominal|base)?{_LENGTH}(?:p[ij]?)?|(?:job|task)time"
        "|processing|proc|pt|dur|burst|p[ij]|(?:bearbeitungs)?dauer|bearbeitungszeit|duree|duracion|duracao|durata|duur"
        "|te?i?empo(?:de)?proces+(?:o|amiento|amento)|длительность|(?:加工|处理|処理|作業|所要)(?:时间|時間)|工时"
    ),
    re.compile("times?|minutes|mins|hours|hrs|seconds|days|zeit|tiempo|tempo|temps|czas|время|时间|時間"),
    re.compile(
        f"(?:job|task)?(?:length|workload)|(?:min|max|avg|mean)(?:{_LENGTH}|time)|(?:{_LENGTH}|time|p)(?:min|max|avg|mean)"
    ),
)
LAST_RESORT = len(_DURATIONS) - 1  # beside machines, such a column is a ship's length or a summary of their times
_MACHINE = "(?:machine|maschine|maquina|macchina|maszyn[ay]|станок|станки|机器|机床|设备|設備|機械|processor|server|vm)"
_STATION = f"(?:{_MACHINE}|resource|(?:work)?station|workcent(?:er|re)|line|equipment|berth|printer|anlage)"
_ALLOWED = (
    "(?:eligible|eligibility|allowed|compatible|capable|possible|qualified|feasible|candidate|(?:can)?runs?(?:on)?)"
)
_NOUN = "(?:e?s|n)?(?:id|ids|name|no|nr|number|index|code|list|set|type|group)?"
_PATTERNS = {
    "machine": f"{_MACHINE}{_NOUN}",
    "machines": f"{_ALLOWED}?{_STATION}{_NOUN}{_ALLOWED}?|{_ALLOWED}",  # heads names of machines
    "allowed": f"(?:is)?{_ALLOWED}",
    "a machine": f"(?:{_LENGTH}|time|pt?|t)?(?:on)?(?:m|mc|mach|{_STATION})(?:no|{_LENGTH}|time)?",  # less its number
    "a job": "j|job|task|order|auftrag|tarea|tarefa|工件|任务",
    "a step": "(?:op|operation|step|stage|phase|sequence|seq|arbeitsgang|operacion|工序)(?:s|id|no|nr|number|index)?",
    "job": "(?:job|task|order|ship|vessel|barge|part|item|patient|process|auftrag|auftrags|tarea|tarefa|trabajo|tache"
    f"|pedido|zadanie|заказ|工件|任务|订单|作业|ジョブ){_NOUN}(?:nummer|号)?|[ijn]|pid|no|nr|number|index|unnamed0|",
}
# A title made of these alone is no machine, though "Power press" is one.
_MEASURE = re.compile(
    "energy|power|kwh?|ram|mem|memory|disk|storage|bandwidth|cores|[gm]b|scrap|rate|speed|length|width|height|depth"
    "|area|volume|mass|tons|teu|draft|capacity|temp|temperature|demand|revenue|tardiness|earliness|slack|importance"
    "|rush|urgent|urgency|express|fragile|hazardous|flag|done|active|preemptive|predecessors?|successors?|count|num"
    "|[dwq][ij]|dd|tail|age|duedates|ddate|priorities|emissions?|gewicht|prioritat|prioridad|menge|termin|peso|权重|交货期|納期"
)
_FILLER = re.compile("req|required|requirement|usage|use|consumption|needed|job|task|of|in|per|max|min|cpu|machines?|m")


@_remembered
def header_key(cell: Cell) -> str:
    """A header without case, accents, spaces or punctuation."""
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name_of(cell)[:_LONGEST]).casefold()))
    return unicodedata.normalize("NFC", letters)


@_remembered
def bare_key(cell: Cell) -> str:
    """`header_key`, without a note in brackets at the end."""
    return header_key(_BRACKETS.sub("", narrow(name_of(cell)[:_LONGEST])))


@_remembered
def role_of(cell: Cell) -> str | None:
    """'job', 'release_min', 'release_max', 'release' or None."""
    if not isinstance(cell, str) or cell[:1].isdigit():
        return None
    for key in (header_key(cell), bare_key(cell)):
        for role, pattern in _ROLES.items():
            if pattern.fullmatch(key):
                return role
    return "job" if job_rank(bare_key(cell)) is not None else None


def job_rank(key: str) -> int | None:
    """How surely a header key means the job's name, from 0 for the surest."""
    return next((rank for rank, pattern in enumerate(_JOB) if re.fullmatch(pattern, key)), None)


def duration_rank(title: str) -> int | None:
    """How surely the title means a job's one duration, from 0 for the surest."""
    keys = bare_key(title), _without_unit(title)
    return next((rank for rank, pattern in enumerate(_DURATIONS) if any(map(pattern.fullmatch, keys))), None)


@_remembered
def says(title: str | None, what: str) -> bool:
    """Whether the title is a word for `what`, which is a key of `_PATTERNS`."""
    return title is not None and bool(re.fullmatch(_PATTERNS[what], bare_key(title)))


def sides(title: str) -> tuple[str, str] | None:
    """What the rows and the columns are, by a corner such as 'Machine \\ Job'."""
    parts = [part for part in re.split(r"[\\/|×]| x | vs\.? ", narrow(title[:_LONGEST])) if header_key(part)]
    kinds = ["job" if says(part, "job") else "machine" if says(part, "machines") else "" for part in parts]
    return (kinds[0], kinds[1]) if sorted(kinds) == ["job", "machine"] else None


def is_release(title: str) -> bool:
    """Whether the title is one of the rarer names of a release, which count where the table has no commoner one."""
    return title == "r" or bool(_RELEASE_OTHERWISE.fullmatch(_without_unit(title)))


def hints_at_release(title: str) -> bool:
    """Whether the title has a word that a release may go by, in one of several languages. It only guides advice."""
    return bool(_RELEASE_HINT.search(header_key(title)))


def is_deadline(title: str) -> bool:
    """Whether the title is of a time by which a job should be done."""
    return bool(_DUE.search(header_key(title)))


def may_be_release(title: str) -> bool:
    """Whether the title leaves it open that the column holds releases."""
    if is_deadline(title) or title in ("d", "w", "q"):
        return False
    is_known = is_other_data(title) or is_measure(title) or role_of(title) == "job"
    return hints_at_release(title) or any(map(_DATE_WORD.fullmatch, _words(title))) or not is_known


def unit_named(text: str) -> str | None:
    """The unit that 'min', '[h]' or 'in hours' is."""
    word = narrow(text).strip("()[]. ").removeprefix("in ")
    return _UNITS.get(word if len(word) == 1 else word.lower())


def stated_unit(title: str, *, short: bool = False) -> str | None:
    """The unit in 'Mill (h)' or 'Mill hours'; with `short`, also in 'time_h'. 'Oven (D)' states none."""
    if note := _BRACKETS.search(narrow(title[:_LONGEST])):
        return unit_named(note[1])
    words = _words(title) or [""]
    return _UNITS.get(words[-1]) if len(words[-1]) > 3 or words[-1] == "hrs" or (short and words[1:]) else None


def speaks_of_time(title: str) -> bool:
    """Whether the title has a word such as 'time' or 'hours'."""
    return bool(re.search("duration|processing|time|hours|minutes", header_key(title)))


def is_setup(title: str) -> bool:
    """Whether the column holds setup times."""
    return bool(re.search("setup|changeover|rustzeit", header_key(title)))


def is_other_data(title: str) -> bool:
    """Whether the header has a word, such as 'due' or 'weight', that no machine is likely to be called."""
    words = _words(title)
    return title == "#" or any(map(_OTHER_WORD.fullmatch, words)) or any(map(_OTHER_LAST_WORD.fullmatch, words[-1:]))


def is_measure(title: str) -> bool:
    """Whether the whole title names a property of a job, as 'RAM (GB)' and 'is_urgent' do."""
    words = [word for word in _words(_BRACKETS.sub("", title[:_LONGEST])) if not _FILLER.fullmatch(word)]
    if words[1:] and words[0] in ("is", "has", "needs"):
        return not re.match(_ALLOWED, words[1])
    if re.search(r"(?<![a-z])m(?:achine)?[ _]?\d", title[:_LONGEST], re.IGNORECASE):  # as in "M1 energy"
        words = [word for word in words if not word.isdigit()]
    return bool(_MEASURE.fullmatch(bare_key(title)) or (words and all(map(_MEASURE.fullmatch, words))))


@_remembered
def stem(title: str) -> str | None:
    """What is left of 'M1', 'Mill 2 (h)' or 'Quay N' without its number or letter, if it has one."""
    words = _words(_BRACKETS.sub("", title[:_LONGEST]) if stated_unit(title) else title)
    if any(map(str.isdigit, words)):
        return "".join(word for word in words if not word.isdigit())
    return "".join(words[:-1]) if words[1:] and len(words[-1]) == 1 else None


def numbered_alike(titles: Iterable[str]) -> set[str]:
    """The titles that differ from another in a number or letter alone, and any such as 'M1' or 'Machine 3'."""
    stems = {title: stem(title) for title in titles}
    counts = Counter(stems.values())
    return {title for title, key in stems.items() if key is not None and (counts[key] > 1 or says(key, "a machine"))}


def all_numbered(titles: Iterable[str], what: str) -> bool:
    """Whether there are titles, and each is a word for `what` with a number."""
    found = (says(stem(title), what) for title in titles)
    return next(found, False) and all(found)


@_remembered
def _without_unit(title: str) -> str:
    words = _words(_BRACKETS.sub("", narrow(title[:_LONGEST])))
    if words[1:] and words[-1] in _UNITS:
        words = words[: -2 if words[-2] == "in" else -1]
    return header_key("".join(words))


def _words(title: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", title[:_LONGEST])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())
