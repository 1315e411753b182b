"""Closed sets of English words, with the commonest German ones beside them."""


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


NEGATIONS = _set(
    "not no non never none neither nor nobody nothing nowhere without "
    "nicht kein keine keinen keinem keiner keines nie niemals nichts niemand ohne weder"
)
IMPLIED_NEGATIONS = _set(
    """unless until only lack lacks lacking fail fails failed failure avoid avoids avoiding prevent prevents
    prevented exclude excludes excluded except exempt prohibited forbidden banned refuse refused refuses deny
    denied instead rather hardly rarely optional free regardless stop stopped missing unlimited"""
)
"""They can stand for a negation: `fails to pay` supports `does not pay`."""

FUNCTION_WORDS = _set(
    """a an the this that these those some any each every all both either other others another such own same
    i me my we us our ours you your yours he him his she her hers it its they them their theirs there here
    anyone anybody everyone everybody someone somebody
    itself yourself themselves himself herself who whom whose which what when where why how whether whatever
    am is are was were be been being do does did doing have has had having
    can could may might must shall should will would
    of in on at to for from by with about as into onto over under up down out off through throughout during
    between among across against along around upon within via per than like towards toward until since
    before after above below and or but so if then because while whereas although though once
    also too very just only even still yet already again more most less least much many few several etc
    der die das den dem des ein eine einen einem einer eines und oder aber ist sind waren wird werden wurde
    wurden haben hatte kann können muss müssen von vom zu zum zur im ins auf aus bei beim mit nach für über um
    als auch sich sie er es wir ich ihr ihre sein seine dass wenn weil wie nur noch dies diese dieser"""
)

PRONOUNS = _set("he him his she her it its they them their we us our")
"""They can stand for a name given earlier."""

FRAMING_WORDS = _set(
    """according document documents documentation passage passages text source sources context information
    provided provide given mention mentioned based stated say says said answer question ask asked
    done yes sure certainly course okay ok hello hi
    thanks thank welcome sorry unfortunately apologies apologize
    please glad happy hope help helpful assist assistance let know feel anything else further
    however additionally furthermore moreover therefore thus overall finally lastly next otherwise meanwhile
    addition summary summarize short brief conclusion example instance following follow follows step steps
    great excellent understand clarify explain tell wonder today
    note keep mind important essential worth generally typically usually often essentially specifically
    specific particularly simply actually indeed really well various certain
    ultimately especially potentially potential necessarily currently primarily mainly basically
    depend depending due associated respectively alternatively similarly consequently hence fully
    detail details detailed thing things way ways key main point points regarding related
    include including involve consider make get put use need want able ensure try find see look"""
)
"""They organise an answer or join its parts, and say next to nothing about the world."""

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)

GERMAN_SIGNS = _set("der die das und ist sind von mit für nicht den im wird ein eine")

CLAUSE_OPENERS = _set(
    "and but which while whereas although though because so plus however if unless und aber weil obwohl wenn"
)

ADDITION_OPENERS = _set("and plus which that including with because while")

ALTERNATIVES = tuple(
    tuple(choice.split("/") for choice in group.split())
    for group in (
        "monday tuesday wednesday thursday friday saturday sunday",
        "january/jan february/feb march april/apr may june/jun july/jul august/aug september/sept "
        "october/oct november/nov december/dec",
        "minute/min hour/hourly day/daily week/weekly month/monthly year/yearly/annual decade century",
        "euro/eur dollar/usd pound/gbp cent percent",
        "millimetre/millimeter/mm centimetre/centimeter/cm metre/meter kilometre/kilometer/km "
        "mile inch foot/feet",
        "milligram/mg gram kilogram/kg ton/tonne",
        "kb/kilobyte mb/megabyte gb/gigabyte tb/terabyte",
        "north/northern south/southern east/eastern west/western",
        "before/prior after",
        "above/over/more below/under/less/fewer",
        "minimum/least maximum/most",
        "increase/rise/raise decrease/reduce/fall",
        "high/higher/highest low/lower/lowest",
        "large/larger/largest small/smaller/smallest",
        "allow/permit forbid/forbidden/prohibit/ban",
        "include exclude",
        "enable disable",
        "accept reject/refuse",
        "required/mandatory optional",
        "win/won lose/lost",
    )
)
"""In each group, one choice rules out the others. A slash joins the spellings of one choice."""
