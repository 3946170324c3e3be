"""Classes with long names, and Parameters whose sliders stop at long numbers."""

from rational_reciprocity import Parameter, RationalAgent


class CautiousReciprocator(RationalAgent):
    traits_only = True

    third = Parameter(0.0, -1 / 3, 1 / 3)
    tiny = Parameter(0.0, -1.234567e-9, 1e-9)
    millionths = Parameter(0.0, -1.234567e-5, 0.0)
    size_of_the_common_endowment = Parameter(0, -9_999_999, 9_999_999)


class InequityAverseConditionalHelper(RationalAgent):
    traits_only = True


class WarmGlowAltruist(RationalAgent):
    traits_only = True
