"""Flows that exercise the engine."""

NOTES = """
flow:
  name: notes
  version: "1.0.0"
  digressions: false
  initial_state: listen
  states:
    listen:
      type: question
      message: Next?
      transitions:
        - to: listen
          condition: {type: always}
          actions:
            - {type: set_field, target: last, value: "{{user_response}}"}
            - {type: set_context, target: pad.latest, value: "{{user_response}}"}
            - {type: set_context, target: pad.copy, value: "{{user_response}}"}
"""

CALLER = """
flow:
  name: caller
  version: "1.0.0"
  digressions: false
  initial_state: ask
  states:
    ask:
      type: question
      message: Where?
      transitions:
        - to: ask
          condition: {type: always}
          actions:
            - {type: set_context, target: pad.called, value: "{{user_response}}"}
            - {type: call_api, target: "URL/{{user_response}}", result_field: result}
"""


def start_flow(server, name, user="ann"):
    started = server.http.post("/api/v1/conversations", json={"flow_id": name, "user_id": user})
    assert started.status_code == 201, started.text
    return started.json()["session_id"]
