"""The words that headers use, as patterns. A new word or language goes here, and words.py asks the questions.

A pattern is matched with a header's key, which has no case, accents, spaces or punctuation.
"""

import re
import unicodedata


def _keys(*choices: str) -> re.Pattern[str]:
    """Any of the choices, which may be spelled with their accents."""
    letters = (sign for sign in unicodedata.normalize("NFKD", "|".join(choices)) if not unicodedata.combining(sign))
    return re.compile(unicodedata.normalize("NFC", "".join(letters)))


_UNIT_NAMES = {
    "seconds": "s sec secs seconds sek sekunden secondes segundos 秒",
    "minutes": "min mins minutes minuten minutos minuti 分 分钟 мин 분",
    "hours": "h hr hrs hour hours std stunden horas heures ore uur godz 小时 ч часы",
    "days": "d days tage jours días dias giorni 天 日 дни",
}
UNITS = {name: unit for unit, names in _UNIT_NAMES.items() for name in names.split()}
FOREIGN_UNIT = _keys("[mnμ]s|msec|millis(?:econds)?|weeks?|wks?|wochen|months?|shifts")  # of time, that a clock lacks
# As they are written, for "Oven (G)" and "Saw (m)" are machines.
OTHER_UNIT = re.compile(r"[%€$£¥]|g|[cmk]m|m[23²³]|°[CF]|(?i:kg|lbs?|pcs|stk|eur|usd|kwh?|[kmg]b(?:/s|ps)?|[mg]hz)")

# Releases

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
RARER_RELEASE = _keys(
    "(?:job|task|order)?(?:r[ij]|r(?:date|time)|(?:rel|arr|release|released|arrival|arrive|arrives|ready|available"
    "|submit|submission)(?:s|dates?|times?|datetime|day|at|on|t|r[ij]?)?(?:intervals?|windows?)?)"
)
RELEASE_HINT = _keys(
    "releas|arriv|ready|avail|earliest|latest|start|begin|submit|receiv|creat",
    "ankunft|freigabe|bereit|früh|spätest|verfügbar|llegada|libera|lanzamiento|chegada|dispon|inicio|début|rilascio",
    "aankomst|przyby|поступ|прибыт|готов|到达|到着|释放|就绪|开始|開始|投入|도착",
)
DATE_WORD = _keys("date|day|week|shift|delay|time")
DEADLINE_HINT = _keys("due|deadline|finish|complet")

# Durations

_WORK = "(?:process(?:ing)?|proc|run(?:ning)?|exec(?:ution)?|service|handling|burst|cycle|machining|production|work|p)"
_LENGTH = f"(?:{_WORK}?durations?|{_WORK}times?)"
_STATISTIC = "(?:min|max|avg|mean|low|high|lower|upper)"
# From the surest. A column of a later kind is the duration only if there is none of an earlier kind.
DURATIONS = (
    _keys(
        f"(?:job|task|est|estimated|expected|planned|actual|standard|nominal|base)?{_LENGTH}(?:p[ij]?)?",
        "(?:job|task)time|processing|proc|pt|dur|burst|p[ij]",
        "(?:bearbeitungs)?dauer|bearbeitungszeit|durée|duración|duração|durata|duur|süre|długość|czastrwania",
        "te?i?empo(?:de)?proces+(?:o|amiento|amento)|длительность|(?:加工|处理|処理|作業|所要)(?:时间|時間)|工时",
        "(?:소요|작업|처리)시간",
    ),
    _keys("times?|minutes|mins|hours|hrs|seconds|days|zeit|tiempo|tempo|temps|czas|время|时间|時間"),
    _keys(
        f"(?:job|task)?(?:length|workload)|{_STATISTIC}(?:{_LENGTH}|time)|(?:{_LENGTH}|time|p){_STATISTIC}",
        "avg|mean|median|estimated?|actual|effort|optimistic|pessimistic|mostlikely|(?:best|worst)case|turnaround",
    ),
)
TIME_WORD = _keys("duration|processing|time|hours|minutes|zeit|dauer|durée|tiempo|czas|время|时间|時間|시간")
SETUP = _keys("setup|changeover|rüstzeit")

# Jobs and machines

# In order of preference: with both `job` and `name`, the first names the job and the second is left out.
JOB_NAMES = (
    _keys("jobs?"),
    _keys("job(?:id|name|no|nr|number)"),
    _keys("(?:task|(?:work)?order|lot|batch)(?:id|name|no|nr|number)?"),
    _keys("id"),
    _keys("name"),
)
_MACHINE = "(?:machine|maschine|máquina|macchina|maszyn[ay]|станок|станки|机器|机床|设备|設備|機械|processor|server|vm)"
_STATION = f"(?:{_MACHINE}|resource|(?:work)?station|workcent(?:er|re)|line|equipment|berth|printer|anlage)"
_WORKER = "(?:worker|employee|operator|person|staff|technician|agent|crew|team|mitarbeiter|oven|room|dock|quay|node)"
_ALLOWED = (
    "(?:eligible|eligibility|allowed|compatible|capable|possible|qualified|feasible|candidate|(?:can)?runs?(?:on)?)"
)
_NOUN = "(?:e?s|n)?(?:id|ids|name|no|nr|number|index|code|list|set|type|group)?"
KINDS = {
    "machine": _keys(f"{_MACHINE}{_NOUN}"),
    "machines": _keys(f"{_ALLOWED}?{_STATION}{_NOUN}{_ALLOWED}?", _ALLOWED),  # heads names of machines
    "workers": _keys(f"{_WORKER}{_NOUN}"),  # does so too where each has times, and else is only a fact about a job
    "allowed": _keys(f"(?:is)?{_ALLOWED}"),
    "job": _keys(
        "(?:job|task|order|ship|vessel|barge|truck|flight|part|item|patient|process|test|auftrags?|teil|tarea|tarefa"
        f"|trabajo|tâche|commande|lavoro|pedido|zadanie|заказ|задача|деталь|工件|任务|订单|作业|ジョブ|작업){_NOUN}(?:nummer|号|名称?)?",
        "[ijn]|pid|no|nr|number|index|unnamed0|",
    ),
    "day": _keys("date|day|weekday|datum|tag|fecha|data|jour|дата|日期|日付"),
    "precedence": _keys("pred|predecessors?|successors?|precedences?|dependson|dependenc(?:y|ies)|vorgänger"),
    "position": _keys("order|pos|position|routing|reihenfolge|orden|ordre|顺序"),
    "memory": _keys("(?:ram|mem|memory)(?:(?:[gm]b|req|usage|util).*)?"),
    "processors": _keys("v?[cg]pus?"),
    # These label a row that is no job.
    "of jobs": _keys("due(?:dates?)?|deadlines?|weights?|priority|quantity|qty"),
    "of machines": _keys(
        "capacity|speed(?:factor)?|efficiency|utili[sz]ation|(?:hourly)?rate|costs?(?:perhour)?",
        "count|(?:number|num|no)(?:of)?machines|copies",
        "m(?:in|ax)(?:imum)?|availability|(?:available|free|ready|busy)(?:from|at|until|time|hours)?",
    ),
    # These are matched with a title less its number.
    "a machine": _keys(f"(?:{_LENGTH}|time|pt?|t)?(?:on)?(?:m|mc|mach|{_STATION})(?:no|{_LENGTH}|time)?"),
    "a job": _keys("j|job|task|order|auftrag|tarea|tarefa|tâche|zadanie|задача|工件|任务|ジョブ|작업"),
    "a step": _keys(
        "(?:op|operation|step|stage|phase|sequence|seq|arbeitsgang|operación|工序)(?:s|id|no|nr|number|index)?"
    ),
}

# What is no machine

OTHER_WORD = _keys(  # anywhere in a title
    "notes?|comments?|remarks?|description|due(?:date)?|deadlines?|weights?|prio(?:rity)?|customer|client|owner",
    "product|quantity|qty|pcs|kg|amount|price|costs?|value|profit|penalty|delay|status|category|family|size",
    "total|sum|average|index|unnamed",
)
OTHER_LAST_WORD = _keys("no|nr|number|id|type|colou?r|week|shift|day|date")  # but "Mill no 2" is a machine
QUANTITY = _keys(
    "quantity|qty|pcs|units|pieces|menge|stück(?:zahl)?|anzahl|losgröss?e|quantité|cantidad|quantidade|quantità",
    "aantal|ilość|количество|колво|数量|수량",
)
MEASURE = _keys(  # a title made of these alone, and so not "Power press"
    QUANTITY.pattern,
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
    KINDS["precedence"].pattern,
    # Due dates, priorities, weights, costs, energy, customers, articles, notes and totals in other languages
    "(?:liefer|end|fertigstellungs)?termin|lieferdatum|frist|fällig(?:keit|am)?|échéance|délai|plazo|prazo|scadenza",
    "(?:fecha|dat[ae])?(?:de|di)?(?:entrega|consegna|livraison|limite|vencimiento)|срок|交货期|交期|截止时间|納期|납기",
    "priorität|priorité|prioridade?|priorità|prioriteit|priorytet|öncelik|приоритет|优先级|優先度|優先順位|우선순위",
    "gewicht|poids|peso|waga|вес|权重|重量|重み|kosten|preis|coût|prix|cost[eo]|custo|precio|preço|koszt|стоимость|成本",
    "energie|energía|能耗|kunde|cliente|klient|клиент|客户|顧客|artikel|artículo|produkt|produit|producto|produto",
    "bemerkung(?:en)?|beschreibung|kommentar|remarques?|observaciones|uwagi|примечание|备注|備考|비고",
    "summe|gesamt|итого|[合总總][计計]",
)
FILLER = _keys(
    "req|required|requirement|usage|use|util|utili[sz]ation|consumption|needed|job|task|of|in|per|max|min|cpu",
    "machines?|m|no|level|factor|space|draw|consumed|[cmk]m",
)
