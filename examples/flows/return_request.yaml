# yaml-language-server: $schema=../../docs/flow.schema.json
flow:
  name: return_request
  version: 1.0.0
  description: Opens a return, and asks about the damage where there is some.
  triggers:
    - I want to return an item
    - I want a refund
    - Send my order back
  initial_state: ask_order

  states:
    ask_order:
      type: data_collection
      message: What is your order number? It has six digits.
      validation:
        required: true
        pattern: '\d{6}$'
        error_message: An order number has six digits, such as 204815.
      save_as: order_number
      next: ask_reason

    ask_reason:
      type: question
      message:
        text: Why are you sending it back?
        buttons:
          - {label: It arrived damaged, value: damaged}
          - {label: Wrong size, value: size}
          - {label: I changed my mind, value: unwanted}
      validation: {required: true, enum: [damaged, size, unwanted]}
      save_as: reason
      transitions:
        - to: ask_damage
          condition: {type: equals, value: damaged}
      next: confirm

    ask_damage:
      type: data_collection
      message: I am sorry about that. What is the damage?
      validation: {required: true, min_length: 5, max_length: 1000}
      save_as: damage
      next: confirm

    confirm:
      type: confirmation
      message:
        text: Shall I open a return for order {{order_number}}?
        quick_replies: ["Yes", "No"]
      transitions:
        - to: opened
          condition: {type: equals, value: "Yes"}
          actions:
            - {type: set_field, target: reference, value: "RET-{{random_number}}"}
        - to: kept
          condition: {type: equals, value: "No"}

    opened:
      type: end
      message: Your return is open. Write {{reference}} on the parcel.
      actions:
        - type: log_event
          event_type: return_opened
          data:
            reference: "{{reference}}"
            order_number: "{{order_number}}"
            reason: "{{reason}}"
            damage: "{{damage}}"

    kept:
      type: end
      message: All right, no return was opened.
