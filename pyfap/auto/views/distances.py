"""Links and tables whose costs go by distance, as priced separations for the clique LP."""

import numpy as np

from pyfap.auto.views.separations import in_links
from pyfap.auto.views.tied_tables import Tables
from pyfap.csp.bounds.clique_lp.distances import distance_bounds
from pyfap.csp.penalties import Penalties
from pyfap.engine.work import Steps
from pyfap.links.task import LinkTask


def bound_links(penalties: Penalties) -> Steps:
    assert isinstance(penalties.task, LinkTask)
    if found := in_links(penalties.task):
        positions = np.concatenate(found.positions)
        yield from distance_bounds(penalties.model, positions, penalties.context)


def bound_tables(tables: Tables) -> Steps:
    if tables.goes_by_distance and tables.positions is not None:
        yield from distance_bounds(tables.model, tables.positions, tables.context)
