# yaml-language-server: $schema=../../docs/flow.schema.json
# Its states and prompts are those that clients of the flow contract expect
# (WE3io/experimentation-layer-template, MIT).
flow:
  name: user_onboarding
  version: 1.0.0
  description: Signs up a new user with a name and an email address.
  triggers:
    - I want to sign up
    - Create an account for me
    - I would like to register
  initial_state: ask_name

  states:
    ask_name:
      type: question
      message: What is your name?
      validation:
        required: true
        min_length: 2
        max_length: 100
        error_message: Name must be between 2 and 100 characters
      save_as: name
      next: ask_email
      metadata: {progress: 0.33}

    ask_email:
      type: data_collection
      message: What is your email address?
      validation: {required: true, type: email}
      save_as: email
      next: confirm
      metadata: {progress: 0.67}

    confirm:
      type: confirmation
      message:
        text: |-
          Is this information correct?
          Name: {{name}}
          Email: {{email}}
        buttons:
          - {label: "Yes, continue", value: "yes", action: confirm}
          - {label: "No, go back", value: "no", action: back}
      transitions:
        - to: complete
          condition: {type: equals, value: "yes"}
        - to: ask_name
          condition: {type: equals, value: "no"}
      metadata: {progress: 0.9}

    complete:
      type: end
      message: Thank you! Your information has been saved.
      actions:
        - type: log_event
          event_type: flow_completed
          data: {flow: "{{flow_name}}", name: "{{name}}", email: "{{email}}"}
