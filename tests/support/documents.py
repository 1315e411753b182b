SHOP = {
    "returns.md": """# Returns

## Refunds

Refunds take five working days after the parcel reaches the warehouse.
The money goes back to the card that paid.

## How to return an order

1. Open the order in your account.
2. Print the prepaid label.
3. Hand the parcel in at any post office.
""",
    "shipping.md": """# Shipping

Standard shipping costs 4 euros and takes three days. Orders above 50 euros ship free.

## Abroad

We deliver to Norway and Switzerland, where the buyer pays the customs duty.
""",
    "warranty.txt": "Every kettle has a warranty of two years. The warranty does not cover limescale.\n",
}
