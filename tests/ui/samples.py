import io
import json
from pathlib import Path

from reportlab.pdfgen.canvas import Canvas

FLOWS = Path(__file__).parents[2] / "examples" / "flows"
KEY = "a-first-key-for-the-tests"
REFUND_QUESTION = "How long do refunds take?"
REFUND_ANSWER = "Refunds take five working days"

# The address is relative, so that no policy hides a fetch of it.
HOSTILE = '<img src=lure onerror="throw 1"> ![x](lure) **bold** $x$ &amp;'
HOSTILE_NAME = "![x](lure) <img src=lure> **b**.txt"
HOSTILE_DOCUMENT = {HOSTILE_NAME: f"The mascot of the shop is a heron named {HOSTILE} Harold."}
HOSTILE_QUESTION = "What is the name of the shop's mascot?"
HOSTILE_FLOW = json.dumps(
    {
        "flow": {
            "name": "hostile",
            "version": "1.0.0",
            "description": HOSTILE,
            "triggers": ["Start the awkward form"],
            "initial_state": "ask",
            "states": {
                "ask": {
                    "type": "question",
                    "message": {"text": f"Pick {HOSTILE}", "buttons": [{"label": HOSTILE, "value": "one"}]},
                    "transitions": [
                        {"to": "done", "condition": {"type": "equals", "value": '\\"] <b> ![x](lure)'}}
                    ],
                    "next": "done",
                },
                "done": {"type": "end", "message": "Picked."},
            },
        }
    }
).encode()


def pdf_saying(sentence):
    file = io.BytesIO()
    canvas = Canvas(file)
    canvas.drawString(72, 720, sentence)
    canvas.save()
    return file.getvalue()
