"""The limit of each field, for models, services, forms and the API alike."""

LONGEST_NAME = 200  # Of a round, a house, a building, a person or an attribute.
LONGEST_STUDENT_ID = 254  # An email address may serve as one.
LONGEST_EMAIL = 254
LONGEST_DESCRIPTION = 2000  # Of a house or a ceremony.
LONGEST_NOTE_TO_STUDENTS = 5000
LONGEST_ATTRIBUTE_VALUE = 2000
LONGEST_REASON = 2000
LONGEST_TIME_ZONE = 64
LONGEST_TOKEN_NAME = 100
LONGEST_IDEMPOTENCY_KEY = 255
LONGEST_CURRENCY = 8
RENT_DIGITS = 12  # With two decimals.
MOST_FEATURES = 40
MOST_PICTURES = 12  # Of one listing.
LONGEST_ALT_TEXT = 250
LONGEST_LINK = 1000
LARGEST_NUMBER = 2**31 - 1
MOST_OFFER_DAYS = 365
FEWEST_DIGITS, MOST_DIGITS = 6, 200  # Of a ceremony's result.
FIRST_YEAR, LAST_YEAR = 2000, 2199
LARGEST_GROUP = 100
