"""A random shop that is run minute by minute, with no code from rsched. Times are minutes from its origin."""

import random
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import permutations, product
from zoneinfo import ZoneInfo

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
BERLIN = ZoneInfo("Europe/Berlin")
# Each is a Friday. The clocks go forward on the Sunday after the second, and back on the one after the third.
FRIDAYS = [datetime(2027, 1, 8), datetime(2027, 3, 26, tzinfo=BERLIN), datetime(2027, 10, 29, tzinfo=BERLIN)]
PATTERNS = [  # the first day, the last day, and the hours of each shift
    [(0, 4, 8, 12), (0, 4, 13, 16)],
    [(0, 6, 22, 6)],
    [(4, 0, 18, 3), (1, 3, 6, 14)],
    [(0, 4, 6, 14), (0, 4, 14, 22), (6, 6, 1, 4)],
    [(0, 6, 0, 24)],
]


def hours_of(shifts):
    return [f"{DAYS[a]}-{DAYS[b]} {start:02}:00-{end:02}:00" for a, b, start, end in shifts]


class SimulatedShop:
    def __init__(self, seed):
        rng = random.Random(seed)
        self.origin, self.shifts = FRIDAYS[seed % 3], PATTERNS[seed % 5]
        self.closed = {self.origin.date() + timedelta(day) for day in rng.sample(range(8), rng.choice([0, 1, 2]))}
        self.is_open, self.finish = cache(self.is_open), cache(self.finish)
        self.finish_on, self.worked = cache(self.finish_on), [0]
        self.is_hour_within = cache(self.is_hour_within)
        step = rng.choice([1, 60, 60])  # whole hours often meet an opening or a closing exactly

        def minutes(least, most):
            return rng.randint(-(-least // step), most // step) * step

        self.n, self.m = rng.randint(2, 4), rng.randint(1, 3)
        self.lo = [minutes(0, 1380), *(minutes(0, rng.choice([1440, 5000])) for _ in range(self.n - 1))]
        self.hi = [lo + rng.choice([0, minutes(0, 600), minutes(0, 4000)]) for lo in self.lo]
        self.p = [
            [minutes(30, 600) if i == j % self.m or rng.random() < 0.8 else None for i in range(self.m)]
            for j in range(self.n)
        ]
        self.busy = {i: minutes(0, 5000) for i in range(self.m) if rng.random() < 0.3}
        self.now = minutes(600, 5000) if seed % 2 else None
        # J0 may have started on M0, and may have finished.
        self.started = self.now - minutes(60, 600) if self.now and rng.random() < 0.7 else None
        self.finished = self.now - 30 if self.started is not None and rng.random() < 0.3 else None
        self.waiting = range(self.started is not None, self.n)

    def wall(self, minute):
        if self.origin.tzinfo is None:
            return self.origin + timedelta(minutes=minute)
        return (self.origin.astimezone(UTC) + timedelta(minutes=minute)).astimezone(BERLIN)

    def text(self, minute):
        return self.wall(minute).isoformat(" ", "minutes")

    def is_open(self, minute):
        return self.is_within(self.shifts, minute)

    def is_within(self, shifts, minute):
        """Shifts and the changes of the clock fall on whole hours, as the origin does."""
        return self.is_hour_within(tuple(shifts), minute // 60)

    def is_hour_within(self, shifts, hour):
        wall = self.wall(60 * hour)
        for first, last, start, end in shifts:
            days = [(first + k) % 7 for k in range((last - first) % 7 + 1)]
            today = wall.weekday() in days and start <= wall.hour and (wall.hour < end or end < start)
            from_yesterday = (wall.weekday() - 1) % 7 in days and wall.hour < end < start
            if today or from_yesterday:
                return wall.date() not in self.closed
        return False

    def start(self, minute):
        while not self.is_open(minute):
            minute += 1
        return minute

    def finish(self, minute, length):
        while length:
            length -= self.is_open(minute)
            minute += 1
        return minute

    def finish_on(self, _machine, minute, length):
        return self.finish(minute, length)

    def working(self, end):
        """The open minutes before it. Each minute is looked at once."""
        while len(self.worked) <= end:
            self.worked.append(self.worked[-1] + self.is_open(len(self.worked) - 1))
        return self.worked[max(end, 0)]

    def first_job_ends(self):
        if self.finished is not None:
            return self.finished
        end = self.finish_on(0, self.started, self.p[0][0])
        return self.finish(end, max(self.working(self.busy.get(0, 0)) - self.working(end), 0))

    def run(self, plan, releases):
        """Each waiting job's start and finish, and when the last job is done."""
        times, end = {}, 0 if self.started is None else self.first_job_ends()
        for i, jobs in enumerate(plan):
            free = max(self.busy.get(i, 0), self.first_job_ends() if i == 0 and self.started is not None else 0)
            for j in jobs:
                ready = max(free, releases[j], self.now or 0)
                free = self.finish_on(i, ready, self.p[j][i])
                times[j], end = (ready, free), max(end, free)
        return times, end

    def plans(self):
        for machines in product(*([i for i in range(self.m) if self.p[j][i]] for j in self.waiting)):
            groups = [[j for j, own in zip(self.waiting, machines, strict=True) if own == i] for i in range(self.m)]
            yield from product(*map(permutations, groups))

    def judge(self, objective):
        """A plan's value, over every corner of the release intervals."""
        working = self.working
        if objective == "makespan":
            return lambda plan: working(self.run(plan, self.hi)[1])
        corners = set(product(*zip(self.lo, self.hi, strict=True)))
        best = {r: working(min(self.run(plan, r)[1] for plan in self.plans())) for r in corners}
        return lambda plan: max(working(self.run(plan, r)[1]) - best[r] for r in corners)

    def jobs_csv(self):
        rows = [["job", "earliest", "latest", *(f"M{i}" for i in range(self.m))]]
        rows += [[f"J{j}", self.text(self.lo[j]), self.text(self.hi[j]), *self.p[j]] for j in range(self.n)]
        return "".join(",".join(str(cell or "") for cell in row) + "\n" for row in rows)

    def plan_csv(self, plan):
        rows = [f"M{i},J{j},," for i, jobs in enumerate(plan) for j in jobs]
        if self.started is not None:  # as a planner types them, with no offset unless the hour comes twice
            start, finish = (
                "" if t is None else self.text(t)[: 99 if self.wall(t).hour == 2 else 16]
                for t in (self.started, self.finished)
            )
            rows.append(f"M0,J0,{start},{finish}")
        return "\n".join(["machine,job,started,finished", *rows])

    def options(self):
        return {
            "hours": hours_of(self.shifts),
            "closed": sorted(self.closed),
            "busy_until": {f"M{i}": self.text(until) for i, until in self.busy.items()},
            "now": None if self.now is None else self.text(self.now),
            "timezone": self.origin.tzinfo and "Europe/Berlin",
        }


class CalendarShop(SimulatedShop):
    """One with due dates and weights, whose machines also have downtime, and the last perhaps hours of its own."""

    def __init__(self, seed):
        super().__init__(seed)
        rng, step = random.Random(-seed), 1 if seed % 4 == 0 else 60
        self.is_on = cache(self.is_on)
        self.own = {self.m - 1: rng.choice(PATTERNS[:4])} if rng.random() < 0.4 else {}
        starts = [step * rng.randrange(6000 // step) for _ in range(rng.randint(not self.own, 3))]
        self.down = [(rng.randrange(self.m), at, at + step * rng.randint(1, 1500 // step)) for at in set(starts)]
        self.due = [rng.choice([None, hi + step * rng.randrange(3000 // step), hi + 60]) for hi in self.hi]
        self.weights = [rng.choice([1, 1, 2, 5]) for _ in range(self.n)]

    def has_hours(self, i, minute):
        return self.is_within(self.own.get(i, self.shifts), minute)

    def is_open(self, minute):
        return any(self.has_hours(i, minute) for i in range(self.m))

    def is_on(self, i, minute):
        return self.has_hours(i, minute) and not any(k == i and a <= minute < b for k, a, b in self.down)

    def start_on(self, i, minute):
        while not self.is_on(i, minute):
            minute += 1
        return minute

    def finish_on(self, i, minute, length):
        while length:
            length -= self.is_on(i, minute)
            minute += 1
        return minute

    def tardiness(self, plan):
        """Weighted, with every job late; and the jobs that are late then."""
        ends = {j: finish for j, (_, finish) in self.run(plan, self.hi)[0].items()}
        if self.started is not None:
            ends[0] = self.first_job_ends()
        late = {j for j, end in ends.items() if self.due[j] is not None and end > self.due[j]}
        return sum(self.weights[j] * (self.working(ends[j]) - self.working(self.due[j])) for j in late), late

    def jobs_csv(self):
        dates = ["" if due is None else self.text(due) for due in self.due]
        more = ["due,weight", *(f"{due},{weight}" for due, weight in zip(dates, self.weights, strict=True))]
        return "".join(f"{row},{cells}\n" for row, cells in zip(super().jobs_csv().splitlines(), more, strict=True))

    def options(self):
        own = [f"M{i}={text}" for i, shifts in self.own.items() for text in hours_of(shifts)]
        down = [f"M{i}={self.text(start)}..{self.text(end)}" for i, start, end in self.down]
        return super().options() | {
            "hours": hours_of(self.shifts) + own,
            "down": down,
            "due": "due",
            "weight": "weight",
        }
