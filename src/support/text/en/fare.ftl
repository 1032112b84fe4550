## Verdicts

valid-until = Valid until { $until }.
valid-for-trip = Valid for one trip.
valid-only-from = Valid only from { $from }.
expired-at = Expired at { $until }.
only-on-lines = Valid only on lines { $lines }.
only-on-line = Valid only on line { $line }.
not-on-line = Not valid on line { $line }.
only-in-zones = Valid only in: { $zones }.
needs-companion-issuer = The intercity pass must be issued by one of: { $needed }.
needs-companion-kind = The intercity pass must be of this kind: { $needed }.
needs-companion-period = The intercity pass must be for the same period: { $needed }.
needs-companion-route = The intercity pass must start or end at { $needed }.
needs-companion-expired = The intercity pass ran out on { $needed }.
see-dates = The dates on it: the bus's clock is in doubt
see-line = The line written on the pass
ruling-show = To be shown: { $things }.
ruling-clause = Clause: { $clause }.

## Reasons for a refusal, in a few words

reason-not-yet-valid = Not valid yet.
reason-expired = Expired.
reason-wrong-line = Not valid on this line.
reason-wrong-zone = Not valid in this zone.
reason-wrong-day = Valid here on working days only.
reason-not-a-ticket = This is a price only, and gives no right to travel.
reason-companion-issuer = The intercity pass is from another company.
reason-companion-kind = The intercity pass is of the wrong kind.
reason-companion-period = The intercity pass is for another period.
reason-companion-route = The intercity pass is for another route.
reason-companion-expired = The intercity pass has run out.
reason-already-used = This ticket has already been used.
reason-not-stamped = This ticket was not stamped on this trip.
reason-passback = Someone has just boarded with this pass.
reason-blocked = This ticket or pass has been blocked.
reason-voided = This ticket has been voided.
reason-forged = This code was not issued by us.
reason-unreadable = The code could not be read as a ticket. Please try again.
reason-no-trip = The bus is not in service yet.

## Selling

unknown-product = The tariff { $tariff } has no product "{ $id }".
unknown-product-but = There is no product "{ $id }". Did you mean "{ $meant }"?
sold-by-driver-only = { $product }: only the driver sells this.
not-for-sale = { $product }: this is a price only, and no ticket is issued for it.
takes-no-companion = { $product }: this does not go with an intercity pass.
needs-line = { $product }: choose the line that it is for (--for-line).
takes-no-line = { $product }: this is not sold for one line.
add-on-needs = This is sold only for a valid pass (--with SERIAL) of one of these kinds: { $passes }.
not-an-add-on = This is not sold as an add-on to another pass.
backdated = Nothing is sold with a start in the past ({ $day }).
too-far-ahead = What is valid next year is sold at most { $days } days ahead.
needs-that-years-tariff = What starts in { $year } is sold only under a tariff version that begins in { $year }.
head-count = Give a head count from { $least } to { $most } (--heads).
between-terms = { $day } is in none of the periods that this pass is sold for.

## Refunds and penalties

refund-due = The refund is { $amount }.
refund-not-refundable = This product is not refunded.
refund-too-late = The deadline for a refund has passed.
refund-below-the-fee = The handling fee is as much as the refund.
unknown-offence = There is no offence "{ $id }". The tariff has: { $known }.
paid-before-offence = The day of payment is before the day of the offence.
penalty-due = The penalty is { $amount }. Clause: { $clause }.
calendar-lacks-year = The calendar has no days for { $year }, so only weekends were counted as days off.

## Periods, in a price list

period-none = price only
period-trip = one trip
period-minutes = { $count } minutes
period-minutes-any = { $count } minutes, with any transfers
period-hours = { $count } hours
period-days = days: { $count }
period-months = months: { $count }
list-title = { $tariff }, from { $starts }. Prices include { $vat } VAT.
list-driver = sold by the driver
list-per-head = per head
list-per-month = per month
list-lines = lines { $lines }
list-documents = with documents
price-line = { $product }: { $gross }, of which { $net } net and { $vat } VAT.
valid-between = Valid from { $from } until { $until }.
period-terms-half-month = half of a calendar month
period-terms-month = calendar month
period-terms-year = calendar year
period-terms-other = fixed term
period-extra-days = + { $count } days
period-ending = { $length }, to { $time }
