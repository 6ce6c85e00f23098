"""Every tuned constant of the findings. docs/method.md gives the reason for each."""

# Chance
FAMILY_LEVEL = 0.01  # that any of a table's pairs passes one test, if none should
CLEAR = 3.0  # standard errors between two figures that a sentence contrasts
FEWEST_ROWS = 5  # behind any figure
FEWEST_IN_A_GROUP = 20  # rows that get a course or a ρ of their own
DEPENDENT = 2.0  # the design effect from which residuals hang together

# What can be seen
FAINT = 0.2  # the least size of anything told, on the scale of a correlation
STRONG = 0.5  # the strength from which one column says much the same as another
NEAR_COPY = 0.9  # the same for a family of columns, and for a category that leaks
LEAK = 0.99  # the same for a number that leaks
ALIKE = 0.75  # the |ρ| of columns whose findings are folded together
LEAST_ADDED = 0.005  # of a target's variation, for two columns together
STRONG_EXCESS = 0.1  # of Ccor, for a shape that no model has
TWOFOLD = 2.0  # the ratio at which two spreads, slopes or distances plainly differ

# Columns
FEW_VALUES = 12  # up to so many, a column is told by its mean, and its values may be groups
COMMON = 0.25  # the share of the rows at one value, from which a median hides change
NOTABLE = 0.08  # the share of the rows that makes a stretch, a branch, a cluster or a pile
LOG_RATIO, LOG_LEAN = 4.5, 1.5  # the span and the lean of a column that is seen on a log axis
ROUGH = 0.45  # von Neumann's ratio of other columns' means along a code

# Courses
BINS_POWER, MOST_BINS = 0.46, 30  # bins of x, as a power of n
KNOTS_POWER = 0.3  # the same for the hat functions behind `strength`
KNOT_SHARE = 0.02  # of the fitted variation, that a knot must account for
FLAT = 0.2  # of the course's range: a stretch that moves less is flat, unless it is steep
STEEP = 0.6  # of the slope that would cross that range

# Other kinds
BANDS = 0.3  # of what x leaves of y, that a group's shift must account for
APART = 2.3  # the distance between two branches or clusters, in their standard deviations
VALLEY = 0.3  # the most density between two clusters, over the lesser one's peak
FAR = 7.0  # robust standard deviations from a course, for a far row
FEW_FAR = 0.025  # of the rows, that may be far

# Choice and order
PLAINER = 1.35  # the weight of an account that names a column, a value or a level
TIE = 1.1  # gains within this ratio leave the choice of x to the columns' types and names
LESSER = 0.55  # the weight in the order of findings of a curve, a fan or an echo
