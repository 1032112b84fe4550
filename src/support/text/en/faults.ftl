# What can be wrong with a file, a typed value or a message.

## The system, and libraries

fault-verbatim = { $detail }
fault-cause = { $cause }
fault-unreadable = cannot be read: { $detail }
fault-no-stick = there is no such folder; is the stick mounted?
fault-not-an-integer = invalid digit found in string
fault-integer-too-large = number too large to fit in target type

## Sizes, and the things that have a size limit

fault-too-large = too large: the size limit for { $what } is { $limit }
fault-not-whole = { $what } must arrive whole, in time and within its size limit
fault-request-id = a request id is 1 to { $most } characters
limit-form = a form
limit-upload = an upload
limit-tariff = a tariff
limit-calendar = a calendar
limit-drivers = a list of drivers
limit-feed = a GTFS zip
limit-feed-file = a file of a GTFS feed
limit-line = a line
limit-workbook = an unpacked workbook
limit-batch = a batch
limit-unpacked-batch = an unpacked batch
limit-acknowledgement = an acknowledgement
limit-unpacked-acknowledgement = an unpacked acknowledgement
limit-bundle = a bundle
limit-unpacked-bundle = an unpacked bundle
limit-configuration = a unit's configuration or key
limit-key = a key or certificate
limit-answer = an answer

## Saved text and tables

fault-encoding = this is not { $encoding } text; save the file as UTF-8 text
fault-mixed-encodings = UTF-8 is mixed with another encoding; save the file as UTF-8 text
fault-workbook = this is no workbook that can be read; save it as .xlsx with no password, or as CSV
fault-no-header = no header row names these columns once each: { $columns }
fault-extra-values = the row has more values than the header; put quotes around one that has a comma
fault-open-quote = a quote is not closed

## TOML

fault-no-format = the file must begin `format = { $format }`
fault-unknown-format = format { $version } is unknown to this kalauz; a newer one may read it
fault-curly-quotes = use plain quotes ("), not curly ones
fault-duplicate-key = duplicate key `{ $key }`
fault-unknown-key-of-many = unknown field { $key }, expected one of { $keys }
fault-unknown-key = unknown field { $key }, expected { $keys }
fault-unknown-value = unknown variant { $value }, expected { $values }
fault-missing-key = missing field { $key }
fault-wrong-type = invalid type: { $found }, expected { $wanted }
fault-wrong-value = invalid value: { $found }, expected { $wanted }
fault-no-value = key with no value, expected `=`
fault-open-string = invalid basic string, expected { $quote }
fault-bare-string = string values must be quoted, expected literal string
fault-open-bracket = unclosed { $thing }, expected { $bracket }

## Typed values

fault-not-a-date = { $text } is not a date: write year, month and day, as 2021-06-10
fault-no-such-day = { $text } is not a day in the calendar
fault-not-a-day-or-time = { $cause }; a time after it is written 07:30
fault-not-a-time = { $text } is not a time: write it as 2021-06-10T07:30
fault-time-without-date = { $text } has no date: write it as 2021-06-10T07:30
fault-not-one-of = { $text } is not one of: { $choices }
fault-not-a-release = { $text } is not a release
fault-not-an-amount = { $text } is not an amount: write forints, as 6750
fault-ambiguous-amount = { $text } is ambiguous: write thousands as 6750 or 6 750
fault-fractional-amount = { $text } is not a whole number of forints
fault-negative-amount = { $amount } is negative, which a price or an amount cannot be
fault-amount-too-large = { $amount } is more than { $most }
fault-negative-percentage = { $text } is negative
fault-not-a-percentage = { $text } is not a percentage: write it with its sign, as 27%
fault-not-a-line = { $text } is not a line name: use 1 to { $most } characters
fault-several-lines = { $text } is several lines: put each in its own quotes
fault-range-with-a-dash = { $text } looks like a range of lines: write it as 900..999
fault-not-a-range = { $text } is not a range of lines: write it as 900..999
fault-not-a-time-zone = { $text } is not a time zone
fault-not-a-product-id = { $text } is not a product id: use 1 to { $most } unaccented letters, digits, - or _
fault-not-a-tariff-name = { $text } is not a tariff name: use 1 to { $most } unaccented letters, digits, - or _
fault-not-a-unit-id = { $text } is not a unit id: use 1 to { $most } unaccented letters, digits, - or _
fault-not-a-driver-id = { $text } is not a driver id: use 1 to { $most } unaccented letters, digits, - or _
fault-key-given-twice = `{ $key }` is given twice
fault-not-key-and-value = { $text } is not written as key=value
fault-companion-lacks = the companion pass has no `{ $key }`
fault-not-a-series = { $text } is not a receipt series
fault-not-a-receipt-number = { $text } is not a receipt number, such as 101-K7M2-000042
fault-not-a-certificate-number = a certificate's number is up to 20 digits, letters, - or /, with at least one digit
fault-not-a-serial = { $text } is not a serial of 15 digits or a receipt number
fault-not-a-tag = { $text } is not a shift or trip id of 12 hexadecimal digits
fault-not-a-document-number = a document number is 1 to { $most } letters and digits
fault-not-a-card-uid = { $text } is not a card's UID
fault-not-a-secret-key = not a kalauz key of a known version
fault-not-a-public-key = a public key is 64 hexadecimal digits
fault-not-a-device = { $text } is not a device
fault-not-a-digest = { $text } is not a digest
fault-not-a-depot-url = { $text } is not a depot's address: write it as https://HOST:PORT

## A unit's settings and files

fault-printer-address = { $text } is not a printer's address: write it as tcp://HOST:9100
fault-ibis-telegram = { $text } is not an IBIS telegram: use 1 to 32 ASCII characters
fault-out-of-range = { $number } is not from { $least } to { $most }
fault-sign-character = { $character } cannot be sent to a sign: use one ASCII character
fault-not-a-certificate = not a certificate: { $detail }
fault-bundle-without-tariff = it holds no tariff

## A calendar

fault-kind-of-day = { $text } is neither `off` nor `working`
fault-off-and-working = { $day } is listed both as `off` and as `working`

## A tariff

fault-vat-too-high = VAT is above 100%
fault-empty-issuer = a receipt must show this, so it cannot be empty
fault-duplicate-id = duplicate id `{ $id }`
fault-misspelt = { $cause }; did you mean `{ $meant }`?
fault-unknown-zone = unknown zone `{ $name }`
fault-unknown-product = unknown product `{ $name }`
fault-unknown-price = unknown product or charge `{ $name }`
fault-unknown-document = unknown document `{ $name }`
fault-unknown-companion = unknown companion rule `{ $name }`
fault-unknown-validity = unknown validity `{ $name }`
fault-unknown-scope = unknown scope `{ $name }`
fault-unknown-refund = unknown refund rule `{ $name }`
fault-unknown-class = unknown class (no penalty rule has it in `shown`) `{ $name }`
fault-unknown-shown = unknown product or class `{ $name }`
fault-no-lines = `lines` is empty, so it allows no line
fault-unlimited-scope = this scope limits nothing: give it `lines`, `zones` or another limit
fault-not-a-base-fare = { $text } is not a base fare: write it as 354,33, not negative
fault-no-base-fare = a multiplier needs `net_base_fare` under [formula]
fault-share-of-a-share = this price is itself a share; name what it is of
fault-multiplier-or-share = give either `multiplier`, or `of` with its `share`
fault-rounding-to-zero = `round_to` must be at least 1
fault-refund-deadline = give one of before_start, through_day, while_unused
fault-refund-too-high = a refund cannot be above 100%
fault-unreachable-step = this step can never apply: put the steps in order of time
fault-conditional-last-rule = an offence's last rule must have no conditions
fault-unconditional-rule = only an offence's last rule may have no conditions
fault-not-a-month-and-day = { $text } is not a month and a day, such as "09-01"
fault-not-a-time-of-day = { $text } is not a time from 00:00 to 23:59
fault-misplaced-key = `{ $key }` does not go with this kind of validity
fault-one-period = give exactly one of days, months, years, hours, calendar, terms, stamps and minutes
fault-stamps = give `minutes` alone, `stamps = 1`, or `stamps = 2` with `minutes` and `transfer_minutes`
fault-terms = `terms` needs at least one term, and no two may begin on the same day
fault-in-product = product `{ $id }`: { $cause }
fault-unnamed-product = it needs a name in both languages
fault-no-validity = it needs a `validity`, or `sold_by = "nobody"` if it is only priced
fault-not-plain-for-a-driver = a driver sells no book, group ticket, add-on or ticket for one line
fault-too-long-for-a-driver = a driver sells only single tickets, and those that last 72 hours at most
fault-unstamped-book = only stamped tickets come in books
fault-heads = `heads` needs `least` from 1 up to `most`
fault-no-heads = a price per head needs `heads`
fault-no-terms = a price per month needs a validity with `calendar` or `terms`
fault-no-pass-to-extend = `extends_the_pass` needs `add_on_to`

## A GTFS feed

fault-not-a-zip = not a GTFS zip or folder: { $detail }
fault-no-feed = not a GTFS feed: there is no { $file } in it
fault-several-feeds = there are several feeds in it, each with its { $file }
fault-missing-file = it is missing
fault-no-column = there is no column `{ $name }`
fault-endless-row = a quote is not closed, or the row is too long
fault-no-route = there is no route in it
fault-no-calls = no trip in it calls at a stop
fault-stop-sequence = stop_sequence { $text } is not a number
fault-too-many-departures = it makes over { $most } departures
fault-empty-feed-id = `{ $column }` is empty
fault-duplicate-feed-id = duplicate { $column } { $id }
fault-unknown-feed-id = unknown { $column } { $id }

## Records, and messages between bus and depot

fault-record-altered = its text does not match its hash
fault-record-version = record version { $version } is unknown
fault-record-out-of-range = its time or sequence number is out of range
fault-refused = { $what } was refused: { $cause }
fault-malformed-message = it is not the kalauz message that was expected, or it is cut short
fault-newer-message = it has format version { $version }, which needs a newer kalauz
fault-bad-signature = its signature does not match: it was altered, or made with another key
fault-message-too-large = it is { $cause }
fault-unknown-unit = the batch is from unknown unit { $id }
fault-revoked-unit = unit { $id } is revoked; its records are held apart
the-batch = the batch
the-batch-from = the batch from unit { $id }
the-bundle = the bundle
the-acknowledgement = the acknowledgement
the-reply = the depot's reply

## The depot: uploads, NAV's user, the list of drivers, backups

fault-upload = the upload cannot be read: { $detail }
fault-nav-user = a technical user has a login, a password and a signing key
fault-listed-pin = a PIN is 4 to 8 digits; if leading zeros were lost, format the column as text
fault-lost-zeros = { $id } looks like driver { $twin } without its leading zeros; format the column as text
fault-duplicate-driver = duplicate driver id { $id }
fault-no-driver = there is no driver in it
fault-backup-folder = { $folder }: { $cause }; choose an empty folder
fault-backup-in-the-depot = it is the depot itself, or inside it
fault-backup-other-keys = it holds keys that are not this depot's
fault-backup-older = an older release made it
fault-backup-damaged = the backup there is damaged, so check the depot itself with the command depot verify
fault-backup-other-ledger = its ledger did not come from this one as it is now
fault-backup-worked-in = it has been worked in since it was a backup
