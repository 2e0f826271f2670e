"""The time that a run still needs: each job's estimate, at the pace that its rule has shown."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from hazatlas.pipeline.cost import JOB_SECONDS, JobSeconds

Job = tuple[str, str]  # the rule, and its wildcards
_PRIOR_SECONDS = 2.0  # of work at the expected pace, so that one short job does not set it
_PRIOR_SHARE = 0.1  # of the work that is left, likewise
# Until a rule has shown its own pace, the others tell only of a busy machine. Their being quick
# may be an error of their own estimates.
_BUSIEST = 4.0


class TimeLeft:
    """Times are on the clock, in seconds from any start."""

    def __init__(self, estimates: JobSeconds, counts: Mapping[str, int], workers: int) -> None:
        """`counts` are the jobs that each rule will run. It is not told which, if not all."""
        self._estimates, self._workers = estimates, workers
        self._jobs = Counter(counts)
        self._waiting = {
            rule: sum(own.values()) * min(self._jobs[rule] / len(own), 1)
            for rule, own in estimates.items()
        }
        self._running: dict[Job, float] = {}
        self._expected: dict[str, float] = defaultdict(float)
        self._taken: dict[str, float] = defaultdict(float)

    def start(self, job: Job, now: float) -> None:
        """A job has begun."""
        rule = job[0]
        self._running[job] = now
        self._jobs[rule] -= 1
        left = self._waiting.get(rule, 0.0) - self._estimate(job)
        self._waiting[rule] = max(left, 0.0) if self._jobs[rule] > 0 else 0.0

    def finish(self, job: Job, now: float) -> None:
        """It has ended."""
        if job in self._running:
            self._taken[job[0]] += now - self._running.pop(job)
            self._expected[job[0]] += self._estimate(job)

    def seconds(self, now: float) -> float:
        """If the workers share the work evenly, but for the jobs that have begun."""
        begun = [
            max(self._estimate(job) * self._pace(job[0]) - (now - started), 0.0)
            for job, started in self._running.items()
        ]
        waiting = sum(seconds * self._pace(rule) for rule, seconds in self._waiting.items())
        workers = min(self._workers, max(len(begun) + sum((+self._jobs).values()), 1))
        return max((waiting + sum(begun)) / workers, *begun, 0.0)

    def _estimate(self, job: Job) -> float:
        return self._estimates.get(job[0], {}).get(job[1], JOB_SECONDS)

    def _pace(self, rule: str) -> float:
        prior = 5 * _PRIOR_SECONDS + _PRIOR_SHARE * sum(self._waiting.values())
        overall = (sum(self._taken.values()) + prior) / (sum(self._expected.values()) + prior)
        usual = min(max(overall, 1.0), _BUSIEST) * _PRIOR_SECONDS
        return (self._taken[rule] + usual) / (self._expected[rule] + _PRIOR_SECONDS)
