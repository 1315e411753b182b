id: support
name: Fernhill support
version: 1
environments: [production, test]
greeting: Welcome to Fernhill Cycles. Ask me about orders, returns or your e-bike.
instructions: You answer for a bicycle shop. Be brief and friendly.
knowledge_bases: [default]
flows: [return_request, book_callback]
