"""1-opt local search on a table of each value's cost."""

Rows = list[list[int]]


def one_opt(unary: Rows, arcs: list[list[tuple[int, Rows]]], population: Rows) -> Rows:
    """`arcs` lists (neighbour, costs by own value and then by theirs) for each variable."""
    table, values = [list(row) for row in unary], [-1] * len(unary)

    def change(variable: int, value: int) -> None:
        before, values[variable] = values[variable], value
        for other, costs in arcs[variable]:
            if before < 0:
                table[other] = [
                    old + new for old, new in zip(table[other], costs[value], strict=True)
                ]
            else:
                rows = zip(table[other], costs[value], costs[before], strict=True)
                table[other] = [old + new - gone for old, new, gone in rows]

    results = []
    for member in population:
        for variable, value in enumerate(member):
            if value != values[variable]:
                change(variable, value)
        variable = quiet = 0
        while quiet < len(values):
            row, quiet = table[variable], quiet + 1
            if (least := min(row)) < row[values[variable]]:
                change(variable, row.index(least))
                quiet = 1
            variable = (variable + 1) % len(values)
        results.append(list(values))
    return results
