"""The ratio test on the integer rows of an `ExactTableau`, with the lexicographic rule for ties."""

from ..numerics.arithmetic import fraction


def blocking_rows(rows: list[list[int]], j: int) -> list[int]:
    """Returns the rows that reach zero first as the variable of column j grows."""
    tied: list[int] = []
    value, rate = 1, 0
    for i, row in enumerate(rows):
        if row[j] < 0:
            lead = row[-2] * rate - value * row[j]
            if lead > 0:
                tied, value, rate = [i], row[-2], row[j]
            elif not lead:
                tied.append(i)
    return tied


def break_tie(
    rows: list[list[int]],
    j: int,
    tied: list[int],
    perturbed: list[int],
    basic: list[int],
    nonbasic: list[int],
) -> int:
    """Breaks a tie as if the k-th variable of `perturbed` could fall to -epsilon^k."""
    for variable in perturbed:
        if variable in nonbasic:
            k = nonbasic.index(variable)
            ratios = [fraction(rows[i][k], rows[i][j]) for i in tied]
            tied = [i for i, ratio in zip(tied, ratios, strict=True) if ratio == min(ratios)]
        else:
            tied = [i for i in tied if basic[i] != variable]
        if len(tied) == 1:
            break
    return tied[0]
