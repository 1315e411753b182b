flow: return_request
tests:
  - name: asks about damage
    turns:
      - {user: "12", error: pattern}
      - {user: "204815", state: ask_reason}
      - {user: "1", state: ask_damage, data: {reason: damaged}}
      - {user: The lid is cracked, state: confirm}
      - {user: yes please, says: RET-, event: return_opened}

  - name: a corrected reason takes the other branch
    turns:
      - {user: "204815"}
      - {user: wrong size, state: confirm}
      - {user: "Sorry, the reason is damaged", state: ask_damage, data: {reason: damaged}}
      - {user: cancel, outcome: cancelled}
