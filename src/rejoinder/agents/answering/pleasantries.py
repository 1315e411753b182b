"""Greetings, thanks and the like. A message counts only if it holds nothing else."""

import re

_LONGEST = 80
# In order of precedence: "hi, what can you do?" asks for help, and "thanks, bye" leaves.
_INTENTS = {
    "help": (
        r"what (?:else )?(?:can|do) you do(?: for me)?|what can i ask(?: you)?(?: about)?"
        r"|(?:who|what) are you|(?:how |what )?(?:can|could) you help(?: me)?(?: with)?"
        r"|i need (?:some |your )?help|help(?: me)?"
        r"|are you (?:a |an )?(?:bot|robot|human|ai|real person)"
        r"|i have a question|can i ask (?:you )?a question",
        "I answer questions from the documents I have been given, and show where each answer comes from. "
        "What would you like to know?",
    ),
    "goodbye": (
        r"good ?bye|bye|see (?:you|ya)(?: later| soon)?|good night"
        r"|have a (?:good|nice|great) (?:day|one|evening)"
        r"|(?:thats|that is|that will be) all(?: for now| for today)?|take care|tschüss|au revoir|adiós",
        "Goodbye!",
    ),
    "thanks": (
        r"(?:many |no )?(?:thanks|thank you|thank u|thankyou|thx|ty)"
        r"(?: a lot| so much| very much| again| anyway)?"
        r"(?: for (?:your|the|that|all the)(?: help| answer| info| information)?)?|cheers|much appreciated"
        r"|(?:that|this) (?:helps|helped|(?:is|was) (?:very |really )?(?:helpful|useful|great))(?: a lot)?"
        r"|thats (?:very |really )?(?:helpful|useful|great)|i appreciate it|danke|vielen dank|merci|gracias",
        "You're welcome. Ask me anything else about the documents.",
    ),
    "greeting": (
        r"(?:hello|hi|hey|hiya|howdy|greetings)(?: there| again| everyone| bot)?|(?:good )?morning"
        r"|good (?:afternoon|evening|day)|how are you(?: doing)?(?: today)?|hows it going|whats up"
        r"|nice to meet you|are you there|hallo|guten (?:tag|morgen|abend)|bonjour|hola",
        "Hello! Ask me a question, and I will answer it from the documents.",
    ),
    "acknowledgement": (
        r"ok|okay|alright|all right|got it|i see|understood|great|perfect|cool|nice|awesome|good|makes sense",
        "Is there anything else you would like to know?",
    ),
}
_PHRASE = re.compile(
    "(?:" + "|".join(f"(?P<{intent}>{said})" for intent, (said, _) in _INTENTS.items()) + "|please|oh|and) "
)


def small_talk(message: str) -> tuple[str, str] | None:
    """The intent and a reply, or `None` for a message that must be answered from the documents."""
    if len(message) > _LONGEST:
        return None
    words = "".join(f"{word} " for word in re.findall(r"\w+", re.sub("['’]", "", message.lower())))
    intents, at = set(), 0
    while phrase := _PHRASE.match(words, at):
        intents.add(phrase.lastgroup)
        at = phrase.end()
    if at < len(words):
        return None
    return next(((intent, reply) for intent, (_, reply) in _INTENTS.items() if intent in intents), None)
