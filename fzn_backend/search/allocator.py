"""Decides who has the next turn: among the modes, and among the choices within a mode.

Each claimant has an account, whose clock a turn moves on by its effort divided by the claimant's
share. The earliest clock is due. A share follows from what the turns have gained, on the terms that
`tuning.py` sets. No time enters into it, so a seed always gives the same search.
"""

from __future__ import annotations

from fzn_backend.search import tuning

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import TypeVar

    One = TypeVar("One", bound="Claimant")


class Claimant:
    """Whatever takes turns."""

    terms = tuning.SPECIALIST
    emphasis = 1.0  # a factor on the share, by the worker's role
    goes_first = False


class Report:
    """What one turn has cost, and what it has gained."""

    effort = 0
    has_improved = False  # whether it found a better solution
    gain = 0.0  # by how much
    closed_gap = 0.0  # the part of the gap that it closed by raising the bound
    nearness = 0.0  # from 0 to 1: to a first solution, or to showing that there is none
    learning = 0.0  # how much its conflicts ruled out
    promise = 0.0  # from 0 to 1: how near it is to a gain that takes many turns, such as a proof
    has_succeeded = False  # by a measure of its own

    def __init__(self, effort: int = 0, *, has_succeeded: bool = False) -> None:
        self.effort = effort
        self.has_succeeded = has_succeeded


class Account:
    """What is remembered of a claimant's reports."""

    def __init__(self, clock: float) -> None:
        self.clock = clock
        self.effort = 0
        self.latest = Report()
        self.improved_at = 0  # the effort of all claimants by then
        self.booked_at = 0  # the same, at the end of its last turn
        self.favour = 1.0  # what is left of its claims, since its rivals have outdone it
        self.pace = 1.0
        # In these sums the older turns count less.
        self.successes = self.turns = 0.0
        self.learning = self.learning_effort = 0.0
        self.gain = self.gain_effort = 0.0

    def enter(self, report: Report, effort: int, total: int, memory: float) -> None:
        self.effort += effort
        kept = (self.booked_at / total) ** tuning.GAIN_FADING
        self.gain = kept * self.gain + report.gain
        self.gain_effort = kept * self.gain_effort + effort
        self.latest, self.booked_at = report, total
        if report.has_improved:
            self.improved_at, self.favour = total, 1.0
        pace = tuning.PACE_DISCOUNT * report.closed_gap * total / effort
        self.pace = (self.pace * min(max(pace, tuning.LEAST_PACE), 1.0)) ** 0.5
        self.successes = memory * self.successes + report.has_succeeded
        self.turns = memory * self.turns + 1
        self.learning = tuning.LEARNING_MEMORY * self.learning + report.learning
        self.learning_effort = tuning.LEARNING_MEMORY * self.learning_effort + effort

    def learning_rate(self) -> float:
        return self.learning / (self.learning_effort or 1)

    def gain_rate(self, total: int) -> float:
        """One that has not been tested lately counts for less."""
        rate = self.gain / (self.gain_effort or 1)
        return float(rate * (self.booked_at / total) ** tuning.GAIN_FADING)

    def patience(self) -> float:
        return float((1 + self.effort / tuning.NEARING_EFFORT) ** -0.5)


class Allocator:
    def __init__(self) -> None:
        self.is_seeking = False  # whether the first solution is still to be found
        self.weighs_gains = False  # whether better solutions are many, so that their size matters
        self._accounts: dict[Claimant, Account] = {}
        self._now = 0.0
        self._total = self._improved_at = 0

    def choose(self, ready: Iterable[One]) -> One:
        """The earlier of two that are equally due has the turn."""
        return min(ready, key=lambda claimant: self.account(claimant).clock)

    def book(self, claimant: Claimant, report: Report, least_share: float = 0.0) -> float:
        """Returns the effort that a rival with a share of 1 may spend in return for this turn."""
        account, effort = self.account(claimant), report.effort + tuning.TURN_EFFORT
        self._total += effort
        if report.has_improved:
            self._improved_at = self._total
        elif 0 < account.booked_at < self._improved_at:
            account.favour *= 1 - claimant.terms.yielding
        else:
            account.favour **= tuning.DISFAVOUR_MEMORY
        account.enter(report, effort, self._total, claimant.terms.memory)
        pause = effort / (max(self.share(claimant), least_share) * claimant.emphasis)
        # One that was not ready for a long time has no claim to make up for that.
        self._now = max(self._now, account.clock)
        account.clock = self._now + pause
        return pause

    def share(self, claimant: Claimant, latest: Report | None = None) -> float:
        """`latest` is the report of a turn that is not yet over."""
        terms, account = claimant.terms, self.account(claimant)
        latest = latest or account.latest
        rank = self._gain_rank(account) if self.weighs_gains else 1.0
        share = terms.least + account.favour * max(
            terms.trial / (1 + (account.effort / terms.trial_effort) ** 2),
            rank * terms.improving * (account.improved_at / (self._total + 1)) ** terms.fading,
            rank * terms.pursuing * (self._improved_at / (self._total + 1)) ** terms.fading,
            terms.bounding * (account.pace - tuning.LEAST_PACE),
            terms.nearing * latest.nearness * account.patience() if self.is_seeking else 0.0,
            terms.learning and terms.learning * self._learning_rank(account),
            terms.promising * latest.promise,
            terms.succeeding * (account.successes + terms.hope) / (account.turns + 1),
        )
        if self.is_seeking:
            least, most = tuning.SEEKING_SHARES
            return min(max(share, least * terms.seeks), most)
        return share

    def allowance(self, claimant: Claimant, latest: Report) -> int:
        """About the most effort that its next turn should take."""
        earned = min(self.share(claimant, latest) * self._total, self.account(claimant).effort)
        return max(int(tuning.TURN_PART * earned), tuning.LEAST_ALLOWANCE)

    def account(self, claimant: Claimant) -> Account:
        if claimant not in self._accounts:
            self._accounts[claimant] = Account(-1.0 if claimant.goes_first else self._now)
        return self._accounts[claimant]

    def _gain_rank(self, account: Account) -> float:
        total = self._total + 1
        best = max(one.gain_rate(total) for one in self._accounts.values())
        return max(account.gain_rate(total) / best, tuning.LEAST_GAIN_RANK) if best else 1.0

    def _learning_rank(self, account: Account) -> float:
        best = max(map(Account.learning_rate, self._accounts.values()))
        return account.learning_rate() / best if best else 1.0
