flow:
  name: leave_message
  version: "1.0.0"
  triggers:
    - leave a message
    - I want to contact someone
  initial_state: ask_email
  states:
    ask_email:
      type: question
      message: Which email address should we reply to?
      validation: {required: true, type: email}
      save_as: email
      next: ask_message
    ask_message:
      type: question
      message: What is your message?
      validation: {required: true}
      save_as: note
      next: done
    done:
      type: end
      message: Thank you. We will reply to {{email}}.
      actions:
        - type: log_event
          event_type: message_left
          data: {email: "{{email}}", note: "{{note}}"}
