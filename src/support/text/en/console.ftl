## Verdicts, in large letters: at most 11, and no ő or ű

verdict-accept = VALID
verdict-show = SHOW ID
verdict-refuse = INVALID
compare-number = Number to compare: { $number }
heads = { $count } people
overridden = LET ON
rejected = TURNED AWAY
not-here = NOT HERE:

## Around the screen

on-line = Line { $line }
no-line = Not in service
printer-is = Printer: { $state }
depot-near = To upload: { $pending }
depot-away = To upload: { $pending }, no signal
reconnecting = Nothing is lost. This screen reconnects by itself.
waiting = One moment...
not-done = THAT DID NOT WORK
terminus = Terminus
minutes-early = { $minutes } min early
minutes-late = { $minutes } min late
on-time = On time
next-stop-is = Next: { $stop }
inspection = TICKET INSPECTION
inspection-hint = The stampers are locked. A scan uses nothing up.

## Keys

key-ok = OK
key-back = Back
try-again = AGAIN
key-erase = Erase
key-later = Later
key-other-driver = Another driver
key-so-far = The shift so far
key-break = Break
key-only-one = Only one of its tickets
key-one-by-one = One by one
key-answer = Answer
key-menu = Menu
key-next-page = More
key-previous-page = Previous
key-more-tickets = Other tickets
key-paper-pass = Paper pass
key-more-passes = More paper passes
key-free = Free travel
key-check-pass = Check a paper pass
key-void = Void
key-next-stop = Next stop
key-previous-stop = Previous stop
key-return = Return trip: { $headsign }
key-override = Let on
key-reject = Turn away
key-penalty = Penalty
key-confiscated = Not paid, pass taken
key-not-paid = Not paid
key-other-inspector = Not inspector { $id }?
key-inspector = Inspector: sign in
key-sell = Sell
key-paper-ticket = Paper ticket
key-one-fewer = One fewer
key-other-amount = Other amount
key-all-lines = All lines
key-letter-up = Letter A, B...
key-new-trip = New trip
key-no-block = No block
key-block = Sign on to a block
key-journeys = Timetable
key-end-trip = End the trip
key-resume-trip = Undo: back to line { $line }
key-copy = Copy of the last ticket
key-waybill = Last waybill
key-lock = Inspection
key-unlock = End the inspection
key-light = Day or night colours
key-time = Set the time
key-relief = Hand over to a relief driver
key-sign-off = Sign off
key-came-out = Came out
key-reprint = Reprint
key-void-unprinted = Void, money back
key-time-is-right = Yes, that is right
key-type-time = No, I will type it
key-rival-time = No, it is { $time }
key-count-again = Count again

## Typing

enter-driver = Sign on: driver id
enter-driver-hint = Type your id, then Enter.
enter-pin = PIN
enter-pin-hint = Type your PIN, then Enter.
whose-pin = Driver: { $driver }
on-a-break = BREAK
on-a-break-hint = Locked. Type your PIN, then Enter.
enter-float = Cash float
enter-float-hint = The cash that you start with. Just Enter if there is none.
enter-line = Which line?
enter-line-hint = Type the line's number, then Enter.
enter-block = Which block?
enter-block-hint = Type its number, then Enter. Just Enter lists them all.
resume-hint = Ended line { $line } by mistake? Undo it in the menu.
enter-tendered = Cash received
enter-tendered-hint = It must be at least the price.
enter-paper-number = The printer cannot print: hand out a paper ticket
enter-paper-number-hint = Type the number on the (first) paper ticket, then Enter.
enter-start = First day of the pass
enter-start-hint = Month and day: 0610. With the year: 260610.
enter-start-time = Start of the ticket
enter-start-time-hint = Month, day, hour and minute: 06100730.
enter-counted = Count all your cash
enter-counted-hint = Type the amount, with the float in it, then Enter.
enter-certificate = Certificate's number
enter-certificate-hint = Only the number. The passenger's name stays on the paper.
enter-inspector = Inspector's id
enter-inspector-hint = The penalties are then yours to hand in.
enter-card-total = Card terminal's total
enter-card-total-hint = As the terminal shows it for this shift. Leave it empty if you cannot get it.
enter-time = The right time
enter-time-hint = Hour and minute: 0730. With the date: 2606100730.
too-many-digits = That is too many digits.
no-such-time = There is no such date or time.

## Choosing

choose-ticket = Which ticket?
choose-pass = Count a paper pass
choose-pass-to-check = Which pass do you want to check?
choose-start = Which start is on the pass?
key-other-start = Another: type it with its year
choose-direction = Towards where?
choose-stop = At which stop are you?
choose-override = Let on whom?
choose-reject = Turn away whom?
choose-journey = Which journey?
way-until = only to { $stop }
way-via = via { $stop }
way-from = from { $stop }
choose-void = Void which? The latest is 1.
choose-reason = Why is it voided?
choose-offence = Penalty for what?
choose-payment = How is the penalty paid?
nothing-to-void = No ticket is recent enough to void.
voidable = { $price }, no. { $number }: { $name }

## Money

to-pay = To pay
not-sold-yet = Not sold yet: press Enter.
pay-by-card = To pay by card
card-hint = Press Enter once the card terminal has accepted it.
change = CHANGE
change-to-come = The change will be
paid-with = { $total }, paid with { $tendered }
sold = Sold
sold-for = Sold for { $total }
counted = Counted
voided = Voided: { $receipt }. Give back:
voided-to-card = Voided: { $receipt }. No cash: send it back to the card, on the terminal:
penalty-taken = Penalty paid. It goes to the inspector, not into your cash.
notice-given = To be paid at the office
confirm-count = Is this all your cash? It cannot be changed afterwards.
cash-is-right = The cash is right. Difference:
cash-is-short = The cash is short by:
cash-is-over = The cash is over by:
expected-and-counted = Expected { $expected }, counted { $counted }.
take-waybill = Take the waybill to the cash desk.
waybill-waits = The waybill prints when the printer works again.
so-far-since = The shift since { $time }
so-far-tickets = Tickets: { $tickets }, voided: { $voids }
so-far-card = By card: { $amount }
so-far-boardings = Passengers: { $count }
so-far-refusals = Refused: { $refusals }, let on: { $overrides }

## Questions

print-question = Did this ticket come out whole?
prints-question = Did these { $count } tickets come out whole?
print-question-hint = See to the printer first: the ticket may still come out.
clock-question = Is this the right time and date?
time-kept = The time is now
touch-the-cross = Tap the middle of the cross.
touch-the-crosses-again = The touches did not agree. Once more, please.

## The passenger's display

display-invitation = Please hold your code to the reader.
display-paid = Paid. Thank you!
display-change = Your change
display-out-of-order = Please show your ticket to the driver.

## The demo

demo-starting = Setting up a depot and a simulated week...
demo-driver = Demo driver
demo-printer = Simulated printer
demo-stamper = Simulated stamper
demo-stamper-locked = locked
demo-paper-out = OUT OF PAPER
demo-sign-on = Driver { $driver }, PIN { $pin }. Block 1: * 9 1 Enter Enter. Or a line: { $lines }.
demo-depot = Depot pages: { $url }  login { $login }  password { $password }
demo-ticket = ticket
demo-used-ticket = used ticket
demo-bearer-pass = bearer pass
demo-personal-pass = personal pass
demo-limited-pass = pass for { $lines }
demo-companion-pass = with intercity pass
demo-expired = expired
demo-forged = forged
demo-card = smart card
demo-clone = its clone
demo-last-ticket = printed ticket
demo-key-paper = run the paper out
demo-key-reload = load paper
demo-key-leave = leave coverage
demo-key-return = regain coverage
demo-key-drive = drive to the next stop
demo-key-quit = quit
demo-signs-on = The driver signs on to block { $block }, with a float of { $float }.
demo-begins-journey = Journey { $journey } begins: line { $line } to { $headsign }.
demo-changes-line = The bus goes on as line { $line }.
demo-sells = Sold { $count } × { $product } for { $total }, change { $change }: { $receipts }.
demo-voids = Voided { $receipt }.
demo-scans = Scan ({ $who }): { $verdict }. { $message }
demo-signs-off = Signed off: expected { $expected }, counted { $counted }. Records to upload: { $pending }.
demo-equal = The depot's totals equal the bus's.
demo-unequal = The depot's totals differ from the bus's.
column-figure = Reconciliation
column-bus = Bus
column-depot = Depot
column-records = Records
