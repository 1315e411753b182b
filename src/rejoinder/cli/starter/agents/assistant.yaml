id: assistant
name: My assistant
version: 1
environments: [production]
greeting: Hello! Ask me about the documents, or say "leave a message".
# A chat model, if one is set, follows these.
instructions: Answer briefly and politely.
# Leave either list out to allow all.
knowledge_bases: [default]
flows: [leave_message]
