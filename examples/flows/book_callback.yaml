# yaml-language-server: $schema=../../docs/flow.schema.json
flow:
  name: book_callback
  version: 1.0.0
  description: Books a phone call, and remembers the number for the user's next conversation.
  triggers:
    - Please call me back
    - I want to talk to a person
    - Book a phone call
  initial_state: ask_phone

  states:
    ask_phone:
      type: data_collection
      message: Which number should we call?
      validation: {required: true, type: phone}
      metadata:
        skip_conditions:
          - {type: exists, field: properties.phone}
      transitions:
        - to: ask_day
          actions:
            - {type: set_field, target: phone, value: "{{user_response}}", scope: longTerm}

    ask_day:
      type: data_collection
      message:
        text: Which day suits you?
        quick_replies: [Today, Tomorrow]
      validation: {required: true, type: date, min: today}
      save_as: day
      next: ask_topic

    ask_topic:
      type: question
      message:
        text: Is there anything we should know before we call?
        quick_replies: [Skip]
      validation: {required: false, max_length: 500}
      digressions: false
      save_as: topic
      next: booked

    booked:
      type: end
      message: We will call {{properties.phone}} on {{day}}.
      actions:
        - type: log_event
          event_type: callback_booked
          data: {phone: "{{properties.phone}}", day: "{{day}}", topic: "{{topic}}"}
