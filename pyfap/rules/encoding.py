"""The encoding `values` for a project whose rules are more than separations and interference."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain, compress

import numpy as np

from pyfap.csp.encoding import Spread
from pyfap.csp.spectrum_encoding import Nearness, SpectrumCoding, check_pairs
from pyfap.engine.context import SearchContext
from pyfap.rules.model import bands
from pyfap.rules.task import RuleTask


class RuleCoding(SpectrumCoding):
    task: RuleTask

    def __init__(self, task: RuleTask) -> None:
        self.task, self.transmitters = task, task.transmitters
        super().__init__(self.transmitters.allowed, self.transmitters.domain_of)

    def rules(self) -> Iterator[Nearness]:
        terms = self.transmitters.terms
        check_pairs(sum(pairs.size for pairs in terms.values()))
        for (test, is_hard), pairs in terms.items():
            positions, listed = bands(test, self.transmitters.channels)
            for low, high, share in listed:
                priced = pairs._replace(values=pairs.values * share)
                yield Nearness(positions, low, high, priced, is_hard)

    @cached_property
    def spread(self) -> Spread | None:
        """The span covers the kept cells, whether they have genes or not."""
        if self.task.objective != "span":
            return None
        data, channels = self.task.data, self.transmitters.channels
        kept = list(chain.from_iterable(compress(data.current, ~data.planned)))
        reach = min(kept, default=int(channels[-1])), max(kept, default=int(channels[0]))
        return channels[self.places_by_value(), None], reach

    def needs_search(self, context: SearchContext) -> bool:
        if self.is_stuck.any():
            names = self.task.names(np.flatnonzero(self.is_stuck))
            context.prove_infeasible(f"no channel is allowed for {names}")
            return False
        return self.claim_plain_bound(context)
