## Verdicts that only a bus gives

valid-on-this-trip = Valid on this trip.
see-same-passenger = Whether it is the same passenger
see-why-a-copy = Where the original is
copy-was-shown = A copy of it has been shown too.
number-already-shown = This ticket was copied, and its number has already been shown.
only-a-copy = This is a copy. It proves payment, and is not the ticket.
for-another-trip = This ticket was bought for another ride.
used-at = This ticket was already used at { $when }.
unknown-seller = This ticket names a bus that is not known here: a new one, or one that was withdrawn.
stamped-at = Stamped at { $when }.
sold-at = Sold at { $when }.
sold-in-inspection-at = Sold after the inspection began, at { $when }.
shown-too-early-at = Not stamped, but held to the reader before the trip began, at { $when }.
may-have-just-boarded = Not stamped here, but the passenger may have got on during the inspection.
begun-in-doubt = It was stamped or sold while that bus's clock was in doubt.
genuine-but-new = Genuine, but newer than this bus's tariff.
see-terms = The terms printed on it
see-ticket = The ticket itself
see-whether-this-ride = Whether that was for this ride
see-where-boarded = Where the passenger got on
start-taken-as = Its start was taken as { $day }.
see-unrecorded = The ticket itself: the machine cannot record it

## Refusals of a command

no-shift = Nobody is signed on. Sign on first.
on-break = The machine is locked for a break. A driver's PIN unlocks it.
shift-open = Driver { $driver } is still signed on, and must sign off first.
certificate-used = Certificate { $number } has already been entered.
inspectors-own = Inspector { $id } took this penalty, and must be signed in to void it.
not-an-inspector = { $id } is not an inspector.
not-a-driver = { $id } is an inspector, and cannot sign on to drive.
unknown-driver = This bus knows no driver { $driver }. Check the id, or ask the depot.
wrong-pin = Wrong PIN.
pin-delay = Too many wrong PINs. Wait { $seconds } seconds and try again.
no-trip = No trip is running. Choose the line first.
nothing-to-resume = There is no trip to go back to: only the last one can be resumed, for half an hour.
unknown-line = There is no line { $line } in the network.
do-not-leave-before = Early: do not leave before { $time }.
no-next-journey = No journey is due to leave from here now.
unknown-block = No block { $id } runs today.
not-running = Journey { $id } does not run on { $day }. Start it as a trip outside the timetable.
unknown-journey = The timetable has no journey { $id }.
unknown-direction = The line has no such direction.
no-such-stop = The trip has no such stop.
not-sold-on-board = { $product }: the driver does not sell this.
ticket-count = The count must be from 1 to { $most } tickets.
too-little-cash = Too little cash: { $tendered } was tendered, and the total is { $total }.
cash-with-card = No cash is tendered when paying by card.
printer-works = The printer works, so sell a printed ticket.
printer-busy = The printer is still busy. Nothing was sold; try again.
paper-number-used = Paper ticket { $number } has already been sold.
unknown-receipt = No ticket with receipt number { $receipt } was sold on this bus.
other-shift = Ticket { $receipt } is from another shift.
already-voided = Ticket { $receipt } has already been voided.
void-window = Too late: a ticket can be voided only within { $seconds } seconds.
not-voidable = A penalty cannot be voided on the bus.
not-unknown = The print of ticket { $receipt } is not in doubt.
nothing-to-copy = There is no printed ticket to copy.
no-waybill = No shift has been closed on this bus yet, so there is no waybill.
not-a-pass = { $product }: this is not a pass.
unknown-group = The tariff has no free travel for "{ $group }".
no-such-verdict = There is no verdict to change.
service-down = The ticket machine is not answering.
no-answer = The ticket machine stopped before it answered. Look at what was done before trying again.

## What is wrong, and what to do

printer-paper-low = The paper is running low. Put in a new roll at the terminus.
printer-paper-out = The printer is out of paper. Put in a new roll.
printer-cover-open = The printer's cover is open. Close it.
printer-fault = Printer fault. Clear any jam, then switch it off and on.
printer-offline = The printer is offline. Check its plug and its switch.
device-offline = { $device }: no answer. Check its plug.
device-fault = { $device }: fault. Tell the depot.
disk-full = The disk is full, so sales have stopped. Tell the depot.
disk-unrecorded = The disk is full. Scans not recorded: { $count }. Tell the depot.
clock-in-doubt = The clock may be wrong. Confirm the time.
time-is-a-guess = Nothing backs the time that was given, so nobody is refused over it. Check the dates by eye.
time-outranked = The depot or GPS says that it is { $time }, so that time is kept.
trip-left-running = This trip began over { $hours } hours ago. Start a new one.
no-stamper-number = The stampers have no number for line { $line }. Tell the depot.
journal-was-damaged = The journal was damaged and a new one begun. Carry on, and tell the depot.
voided-may-come-out = Voided ticket { $receipt } may still come out. Tear it up.
voided-came-out = Voided ticket { $receipt } has come out. Tear it up.
original-may-come-out = If ticket { $receipt } comes out twice, tear one up.

## Devices and their states

device-name-printer = Printer
device-name-reader = Barcode reader { $number }
device-name-stampers = Stampers
device-name-stamper = Stamper { $number }
device-name-gps = GPS
state-ready = ready
state-paper-low = paper low
state-paper-out = paper out
state-cover-open = cover open
state-fault = fault
state-offline = offline

## Reasons for a void

void-mistake = Wrong key
void-changed-mind = Passenger changed their mind
void-not-paid = Not paid
void-not-printed = Not printed properly
void-other = Other

## Answers on the command line

done = Done.
see-the-receipt = The pass's receipt, if they have it
card-cannot-be-checked = This bus cannot check cards until it has reached the depot.
card-is-not-genuine = This card holds no genuine pass.
card-is-empty = There is no pass on this card.
card-among-others = Hold only one card to the reader.
card-is-foreign = This is not a pass. Bank cards and phones do not work here.
card-left = Hold the card to the reader a little longer.
total-and-change = Total { $total }, change { $change }.
print-printed = printed
print-unknown = unknown: settle it with `kalauz ctl resolve`
print-paper = paper ticket
exchanged = Records sent: { $sent }. Not yet acknowledged: { $pending }.
bundle-applied = The depot's bundle was applied.
bundle-current = The bundle was already in force.
bundle-older = The bundle was refused: it is older than the one in force.
fault-no-time-of-day = give the time of day too: { $day }T07:30
fault-long-paper-number = that paper number is too long
