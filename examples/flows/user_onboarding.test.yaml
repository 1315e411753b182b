flow: user_onboarding
tests:
  - name: signs up
    turns:
      - {state: ask_name, says: "What is your name?"}
      - {user: A, error: min_length}
      - {user: Ada Example, state: ask_email}
      - {user: "It's ada@example.com", says: "Email: ada@example.com"}
      - {user: yeah, state: complete, event: flow_completed}

  - name: copes with a side question and a correction
    answers:
      How long do refunds take?: Refunds take five working days.
    turns:
      - {user: "How long do refunds take?", says: five working days, state: ask_name, data: {name: null}}
      - {user: Ada Example}
      - {user: ada@example.com}
      - {user: Actually my email is ada@example.org, state: confirm, data: {email: ada@example.org}}
      - {user: back, state: ask_email, data: {name: Ada Example, email: null}}
