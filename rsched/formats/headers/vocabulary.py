"""The words that headers use. A new word or language goes into a pattern here, and a new meaning is one more line.

Patterns are matched with keys, which have no case, accents, spaces or punctuation.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cached_property, partial

from rsched.formats.cells.grid import narrow
from rsched.formats.headers.names import BRACKETS, LONGEST, bare_key, key_of


def _keys(*choices: str) -> re.Pattern[str]:
    """Any of the choices, which may be spelled with their accents."""
    letters = (sign for sign in unicodedata.normalize("NFKD", "|".join(choices)) if not unicodedata.combining(sign))
    return re.compile(unicodedata.normalize("NFC", "".join(letters)))


def words_of(text: str) -> list[str]:
    """The words and numbers, also of 'DueDate' and '機械A'."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[\u3040-\ud7ff])(?=[A-Za-z])", " ", text[:LONGEST])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


_UNIT_NAMES = {
    "seconds": "s sec secs seconds sek sekunden secondes segundos 秒",
    "minutes": "min mins minutes minuten minutos minuti 分 分钟 мин 분",
    "hours": "h hr hrs hour hours std stunden horas heures ore uur godz 小时 ч часы",
    "days": "d days tage jours días dias giorni 天 日 дни",
}
UNITS = {name: unit for unit, names in _UNIT_NAMES.items() for name in names.split()}
# As they are written, for "Oven (G)" and "Saw (m)" are machines.
OTHER_UNIT = re.compile(r"[%€$£¥]|g|[cmk]m|m[23²³]|°[CF]|(?i:kg|lbs?|pcs|stk|eur|usd|kwh?|[kmg]b(?:/s|ps)?|[mg]hz)")

_TIME = "(?:date|time)?"
_RELEASE = f"(?:release|arrival|ready|available|window|eta|r){_TIME}"
_EVENT = f"(?:{_RELEASE}|start|delivery)?{_TIME}"
RELEASES = {
    "release_min": _keys(
        f"{_RELEASE}(?:min|minimum|earliest|early|lo|low|lower|from|start|opens?)",
        f"(?:min|minimum){_RELEASE}|earliest{_EVENT}|lo|min|from",
    ),
    "release_max": _keys(
        f"{_RELEASE}(?:max|maximum|latest|late|hi|high|upper|to|until|end|closes?)",
        f"(?:max|maximum){_RELEASE}|latest{_EVENT}|hi|max|to|until",
    ),
    "release": _keys(f"(?:release|released|arrival|ready|available|eta){_TIME}"),
}
_STARTS = "start(?:ed|s)?|begin(?:s|n)?|began|anfang|début|inicio|inizio|początek|начало|开始|開始|시작"
_ENDS = (
    "end(?:e|ed|s)?|finish(?:ed)?|stop(?:ped)?|complet(?:ed|ion)|depart(?:ed|ure)|etd|exit|fin|fine|fim|einde?|koniec"
    "|конец|окончание|结束|完成|終了|종료"
)
_WHEN = "time|date|datetime|timestamp|ts|at|on|zeit|datum|hora|fecha|heure|data|de|时间|時間|時刻|시간"

_WORK = "(?:process(?:ing)?|proc|run(?:ning)?|exec(?:ution)?|service|handling|burst|cycle|machining|production|work|p)"
_LENGTH = f"(?:{_WORK}?durations?|{_WORK}times?)"
_STATISTIC = "(?:min|max|avg|mean|low|high|lower|upper)"
# From the surest. A column of a later kind is the duration only if there is none of an earlier kind.
DURATIONS = (
    f"(?:job|task|est|estimated|expected|planned|actual|standard|nominal|base)?{_LENGTH}(?:p[ij]?)?"
    "|(?:job|task)time|processing|proc|pt|dur|burst|p[ij]"
    "|(?:bearbeitungs)?dauer|bearbeitungszeit|durée|duración|duração|durata|duur|süre|długość|czastrwania"
    "|te?i?empo(?:de)?proces+(?:o|amiento|amento)|длительность|(?:加工|处理|処理|作業|所要)(?:时间|時間)|工时"
    "|(?:소요|작업|처리)시간",
    "times?|minutes|mins|hours|hrs|seconds|days|zeit|tiempo|tempo|temps|czas|время|时间|時間",
    f"(?:job|task)?(?:length|workload)|{_STATISTIC}(?:{_LENGTH}|time)|(?:{_LENGTH}|time|p){_STATISTIC}"
    "|avg|mean|median|estimated?|actual|effort|optimistic|pessimistic|mostlikely|(?:best|worst)case|turnaround",
)
# The words for the two ends of an interval of processing times.
INTERVAL_ENDS = (
    ("min", "max"),
    ("mini", "maxi"),
    ("minimum", "maximum"),
    ("minimal", "maximal"),
    ("minimale", "maximale"),
    ("mínima", "máxima"),
    ("mínimo", "máximo"),
    ("minima", "massima"),
    ("lo", "hi"),
    ("lo", "up"),
    ("low", "high"),
    ("low", "up"),
    ("lower", "upper"),
    ("lb", "ub"),
    ("best", "worst"),
    ("optimistic", "pessimistic"),
    ("shortest", "longest"),
)
# These count only beside a word for the duration, as 'Dock L' and 'Dock U' may well be machines.
VAGUE_INTERVAL_ENDS = (("l", "u"), ("minus", "plus"), ("under", "over"), ("from", "to"), ("von", "bis"))

_ID = "(?:id|name|no|nr|number)"
_MACHINE = "(?:machine|maschine|máquina|macchina|maszyn[ay]|станок|станки|机器|机床|设备|設備|機械|processor|server|vm)"
_STATION = f"(?:{_MACHINE}|resource|(?:work)?station|workcent(?:er|re)|line|equipment|berth|printer|anlage)"
_WORKER = "(?:worker|employee|operator|person|staff|technician|agent|crew|team|mitarbeiter|oven|room|dock|quay|node)"
_ALLOWED = "eligible|eligibility|allowed|compatible|capable|possible|qualified|feasible|candidate"
_MAY_RUN = f"(?:{_ALLOWED}|(?:can)?runs?(?:on)?)"
_NOUN = "(?:e?s|n)?(?:id|ids|name|no|nr|number|index|code|list|set|type|group)?"
_STEP = "(?:op|operation|step|stage|phase|sequence|seq|arbeitsgang|operación|工序)(?:s|id|no|nr|number|index)?"
_PRECEDENCE = "pred|predecessors?|successors?|precedences?|dependson|dependenc(?:y|ies)|vorgänger"
_DAY = "date|day|weekday|datum|tag|fecha|data|jour|дата|日期|日付"

_QUANTITY = (
    "quantity|qty|pcs|units|pieces|menge|stück(?:zahl)?|anzahl|losgröss?e|quantité|cantidad|quantidade|quantità"
    "|aantal|ilość|количество|колво|数量|수량"
)
_FOREIGN_FACTS = (  # due dates, priorities, weights, costs, customers, products, notes and totals
    "(?:liefer|end|fertigstellungs)?termin|lieferdatum|frist|fällig(?:keit|am)?|échéance|délai|plazo|prazo|scadenza",
    "priorität|priorité|prioridade?|priorità|prioriteit|priorytet|öncelik|приоритет|优先级|優先度|優先順位|우선순위",
    "gewicht|poids|peso|вес|权重|重量|重み|kosten|preis|coût|prix|cost[eo]|custo|precio|preço|koszt|стоимость|成本",
    "kunde|cliente|klient|клиент|客户|顧客|produkt|produit|producto|produto|срок|交货期|交期|截止时间|納期|납기",
    "bemerkung(?:en)?|beschreibung|kommentar|remarques?|observaciones|uwagi|примечание|备注|備考|비고",
    "summe|gesamt|итого|[合总總][计計]",
)
MEASURE = _keys(  # a title made of these alone, and so not "Power press"
    "energy|power|kwh?|emissions?|co2|fuel|ram|mem|memory|disk|storage|bandwidth|networkio|io|cores|[gm]b|mips|flops",
    "[cg]pu(?:usage|util|utili[sz]ation|req|required|requirement|load)",
    "length|width|height|depth|thickness|diameter|area|volume|mass|tons|tonnage|teu|draft|draught|loa|layers",
    "scrap|rate|speed|yield|wear|capacity|temp|temperature|pressure|humidity|age|year|month",
    "demand|revenue|margin|budget|reward|pallets|pax|passengers|operators|workers|cranes|count|num|points",
    "tardiness|earliness|lateness|slack|wait|waiting|tail|[dwq][ij]|dd|duedates|ddate|etd|departure|sla",
    "score|risk|distance|parts|items|code|group|class|completion|finishby",
    "importance|priorities|rank|rush|urgent|urgency|express|fragile|hazardous|flag|done|active|preemptive",
    "std|stdev|stddev|sigma|variance|deviation|tolerance|uncertainty|fastest|slowest",
    "sku|article|material|department|project|imo|seed|instance|scenario",
    "(?:fecha|dat[ae])?(?:de|di)?(?:entrega|consegna|livraison|limite|vencimiento)",
    "energie|energía|能耗|artikel|artículo|waga",
    _QUANTITY,
    _PRECEDENCE,
    *_FOREIGN_FACTS,
)
FILLER = _keys(  # beside a measure
    "req|required|requirement|usage|use|util|utili[sz]ation|consumption|needed|job|task|of|in|per|max|min|cpu",
    "machines?|m|no|level|factor|space|draw|consumed|[cmk]m",
)
WHEN = _keys(_WHEN)  # beside a start or an end
EVENTS = {"start": _keys(f"(?:{_STARTS})(?:{_WHEN})?"), "end": _keys(f"(?:{_ENDS})(?:{_WHEN})?")}


def _meaning(parts: Callable[["Vocabulary"], Iterable[str]], *choices: str) -> cached_property[bool]:
    pattern = _keys(*choices)
    return cached_property(lambda title: any(map(pattern.fullmatch, parts(title))))


def _rank(parts: Callable[["Vocabulary"], list[str]], *kinds: str) -> cached_property[int | None]:
    """A meaning that is surer for some words than for others: the first of the kinds that fits, counted from 0."""
    patterns = list(enumerate(map(_keys, kinds)))
    return cached_property(lambda title: next((k for k, p in patterns if any(map(p.fullmatch, parts(title)))), None))


def _inside(*choices: str) -> cached_property[bool]:
    return _meaning(lambda title: [title.key], *(f".*(?:{choice}).*" for choice in choices))


_exactly = partial(_meaning, lambda title: [title.key])
_ranked = partial(_rank, lambda title: [title.key])
_whole = partial(_meaning, lambda title: [title.bare])
_less_unit = partial(_meaning, lambda title: [title.less_unit])
_less_number = partial(_meaning, lambda title: [key_of(title.stem or "")])
_any_word = partial(_meaning, lambda title: map(key_of, title.words))
_last_word = partial(_meaning, lambda title: title.words[-1:])


class Vocabulary:
    """A title, and each meaning that it may have. A meaning is looked up when it is first asked for."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.key: str = key_of(text)
        self.bare: str = bare_key(text)
        self.words: list[str] = words_of(text)

    @cached_property
    def bare_words(self) -> list[str]:
        """Without a note in brackets at the end."""
        return words_of(BRACKETS.sub("", narrow(self.text[:LONGEST])))

    @cached_property
    def less_unit(self) -> str:
        """The key of 'time' for 'time_h' and 'Time in hours'."""
        words = self.bare_words
        if words[1:] and words[-1] in UNITS:
            words = words[: -2 if words[-2] == "in" else -1]
        return key_of("".join(words))

    @cached_property
    def unit(self) -> str | None:
        """The unit in 'Mill (h)' or 'Hours on mill'. 'Oven (D)' states none."""
        if note := BRACKETS.search(narrow(self.text[:LONGEST])):
            return "hours" if note[1] == "時間" else unit_named(note[1])  # which alone is any time
        ends = (word for word in self.words[-1:] + self.words[:1] if word[3:] or word == "hrs")
        return next(filter(None, map(UNITS.get, ends)), None)

    @cached_property
    def stem(self) -> str | None:
        """What is left of 'M1', 'Mill 2 (h)' or 'Quay N' without its number or letter, if it has one."""
        words = words_of(BRACKETS.sub("", self.text[:LONGEST])) if self.unit else self.words
        if any(map(str.isdigit, words)):
            return "".join(word for word in words if not word.isdigit())
        return "".join(words[:-1]) if words[1:] and len(words[-1]) == 1 else None

    # Times
    duration_rank = _rank(lambda title: [title.bare, title.less_unit], *DURATIONS)
    is_rarer_release = _less_unit(
        "(?:job|task|order)?(?:r[ij]|r(?:date|time)|(?:rel|arr|release|released|arrival|arrive|arrives|ready|available"
        "|submit|submission)(?:s|dates?|times?|datetime|day|at|on|t|r[ij]?)?(?:intervals?|windows?)?)"
    )
    hints_at_release = _inside(
        "releas|arriv|ready|avail|earliest|latest|start|begin|submit|receiv|creat",
        "ankunft|freigabe|bereit|früh|spätest|verfügbar|llegada|libera|lanzamiento|chegada|dispon|inicio|début",
        "rilascio|aankomst|przyby|поступ|прибыт|готов|到达|到着|释放|就绪|开始|開始|投入|도착",
    )
    hints_at_deadline = _inside("due|deadline|finish|complet")
    is_due = _whole(
        "(?:job|order|customer)?(?:due(?:date|time|datetime|by|on|at)?|deadline|d[ij])",
        "(?:delivery|promised?|required|needed?|ship|finish)(?:date|by)",
        "(?:liefer|end|fertigstellungs)?termin|lieferdatum|frist|fällig(?:keit|am)?|échéance|plazo|prazo|scadenza",
        "(?:fecha|dat[ae])(?:de|di)?(?:entrega|consegna|livraison|limite|vencimiento)|срок|交货期|交期|截止时间|納期|납기",
    )
    is_rank = _inside("prio|rank")
    hints_at_date = _any_word("date|day|week|shift|delay|time")
    hints_at_time = _inside(
        "duration|processing|time|hours|minutes|zeit|dauer|durée|tiempo|czas|время|时间|時間|시간",
    )
    is_day = _whole(_DAY)
    counts_days = _whole(f"(?:arrival|release)?(?:{_DAY}|día|dia|week)(?:no|nr|number|index|id|ofweek)?")
    is_setup = _inside("setup|changeover|rüstzeit")
    # A unit of time that --unit does not offer
    has_foreign_unit = _meaning(
        lambda title: map(key_of, title.words[1:][-1:]),
        "[mnμ]s|msec|millis(?:econds)?|weeks?|wks?|wochen|months?|shifts",
    )

    # Jobs and machines. With both `job` and `name`, the first names the job and the second is left out.
    job_rank = _rank(
        lambda title: [title.bare], "jobs?", f"job{_ID}", f"(?:task|(?:work)?order|lot|batch){_ID}?", "id", "name"
    )
    may_name_jobs = _whole(
        "(?:job|task|order|ship|vessel|barge|truck|flight|part|item|patient|process|test|auftrags?|teil|tarea|tarefa"
        f"|trabajo|tâche|commande|lavoro|pedido|zadanie|заказ|задача|деталь|工件|任务|订单|作业|ジョブ|작업){_NOUN}(?:nummer|号|名称?)?",
        "[ijn]|pid|no|nr|number|index|unnamed0|",
    )
    is_id = _last_word("id|no|nr|number")
    is_machine = _whole(f"{_MACHINE}{_NOUN}")
    names_machines = _whole(f"{_MAY_RUN}?{_STATION}{_NOUN}{_MAY_RUN}?", _MAY_RUN)
    names_workers = _whole(f"{_WORKER}{_NOUN}")  # who are machines where each has times, and else a fact about a job
    is_permission = _whole(f"(?:is)?{_MAY_RUN}")
    hints_at_permission = _any_word(f"(?:is)?(?:{_ALLOWED}|canruns?(?:on)?)")
    numbers_job = _less_number("j|job|task|order|auftrag|tarea|tarefa|tâche|zadanie|задача|工件|任务|ジョブ|작업")
    numbers_machine = _less_number(
        f"(?:{_LENGTH}|time|pt?|t)?(?:on)?(?:m|mc|mach|{_STATION})(?:no|{_LENGTH}|time)?",
    )

    # Steps of a job
    is_step = _whole(_STEP)
    numbers_step = _less_number(_STEP)
    is_position = _whole("order|pos|position|routing|reihenfolge|orden|ordre|顺序")
    is_precedence = _whole(_PRECEDENCE)

    # What is no machine
    has_fact_word = _any_word(
        "notes?|comments?|remarks?|description|due(?:date)?|deadlines?|weights?|prio(?:rity)?|customer|client|owner",
        "product|quantity|qty|pcs|kg|amount|price|costs?|value|profit|penalty|delay|status|category|family|size",
        "total|sum|average|index|unnamed|menge|quantité|cantidad|quantidade|quantità",
        *_FOREIGN_FACTS,
    )
    ends_in_fact = _last_word("no|nr|number|id|type|colou?r|week|shift|day|date")  # but "Mill no 2" is a machine
    is_quantity = _meaning(lambda title: map(key_of, title.bare_words), _QUANTITY)
    is_memory = _whole("(?:ram|mem|memory)(?:(?:[gm]b|req|usage|util).*)?")
    is_processor = _whole("v?[cg]pus?")
    is_index = _whole("no|nr|number|index|row|unnamed0|")
    is_total = _whole("(?:grand|row)?totals?(?:time)?|sum(?:me)?|gesamt|итого|[合总總][计計]")

    # Plans, which may also hold the job list's own columns
    machine_rank = _ranked(
        "machine", f"(?:machine|resource|station|line)(?:s|{_ID})?", _STATION + _NOUN, _WORKER + _NOUN
    )
    position_rank = _ranked("position", "pos|sequence|seq|order|rank|step|start|starttime|reihenfolge")
    started_rank = _ranked("started", "startedat|actualstart")
    pinned_rank = _ranked("pinned")
    finished_rank = _ranked("finished", "finishedat|actual(?:finish|end)")
    processing_rank = _ranked("processing")

    # Best-known values
    names_instances = _exactly("(?:instance|file|problem|dataset)(?:name)?|name")
    value_rank = _ranked(
        "bestknown(?!.*(?:lb|lower|time|gap)).*|bk[sv]",
        "opt(?:imum|imal(?:value|solution|objective|makespan|cmax|regret)?)?",
        "best(?:value|ub)?|ub|upperbound",
        "value",
    )

    # Labels of a row that is no job
    tells_of_jobs = _whole("due(?:dates?)?|deadlines?|weights?|priority|quantity|qty")
    tells_of_machines = _whole(
        "capacity|speed(?:factor)?|efficiency|utili[sz]ation|(?:hourly)?rate|costs?(?:perhour)?",
        "count|(?:number|num|no)(?:of)?machines|copies",
        "m(?:in|ax)(?:imum)?|availability|(?:available|free|ready|busy)(?:from|at|until|time|hours)?",
    )


def unit_named(text: str) -> str | None:
    """The unit that 'min', '[h]' or 'in hours' is."""
    word = narrow(text).strip("()[]. ").removeprefix("in ")
    return UNITS.get(word if len(word) == 1 else word.lower())
