flow: book_callback
tests:
  - name: reads a British number and date
    context: {locale: en-GB}
    turns:
      - {user: 020 7946 0123, data: {phone: "+442079460123"}}
      - {user: 3/4/2001, error: min}
      - {user: 3/4/2099, data: {day: 2099-04-03}}
      - {user: skip, state: booked, data: {topic: ""}, event: callback_booked}

  - name: skips a known number, and asks about an ambiguous date
    properties: {phone: "+12025550123"}
    turns:
      - {state: ask_day}
      - {user: 3/4/2099, error: ambiguous_date, says: "March 4, 2099 or April 3, 2099"}
      - {user: the first one, data: {day: 2099-03-04}}
      - {user: "Can you bring my invoice?", says: We will call +12025550123}
