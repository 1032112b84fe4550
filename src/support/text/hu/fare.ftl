## Verdicts

valid-until = Érvényes eddig: { $until }.
valid-for-trip = Egy utazásra érvényes.
valid-only-from = Érvényesség kezdete: { $from }.
expired-at = Lejárt: { $until }.
only-on-lines = Csak ezeken a vonalakon érvényes: { $lines }.
only-on-line = Csak ezen a vonalon érvényes: { $line }.
not-on-line = Nem érvényes ezen a vonalon: { $line }.
only-in-zones = Csak itt érvényes: { $zones }.
needs-companion-issuer = A helyközi bérlet kiadója csak ez lehet: { $needed }.
needs-companion-kind = A helyközi bérlet fajtája csak ez lehet: { $needed }.
needs-companion-period = A helyközi bérletnek azonos időtartamra kell szólnia: { $needed }.
needs-companion-route = A helyközi bérlet induló- vagy célállomása csak { $needed } lehet.
needs-companion-expired = A helyközi bérlet lejárt: { $needed }.
see-dates = A rajta lévő dátum: a gép órája bizonytalan
see-line = A bérletre írt vonal
ruling-show = Felmutatandó: { $things }.
ruling-clause = Hivatkozás: { $clause }.

## Reasons for a refusal, in a few words

reason-not-yet-valid = Még nem érvényes.
reason-expired = Lejárt.
reason-wrong-line = Ezen a vonalon nem érvényes.
reason-wrong-zone = Ebben az övezetben nem érvényes.
reason-wrong-day = Itt csak munkanapon érvényes.
reason-not-a-ticket = Ez csak díjtétel, utazásra nem jogosít.
reason-companion-issuer = A helyközi bérlet más szolgáltatóé.
reason-companion-kind = A helyközi bérlet fajtája nem megfelelő.
reason-companion-period = A helyközi bérlet más időtartamra szól.
reason-companion-route = A helyközi bérlet más viszonylatra szól.
reason-companion-expired = A helyközi bérlet lejárt.
reason-already-used = Ezt a jegyet már felhasználták.
reason-not-stamped = Ezt a jegyet ezen a járaton nem kezelték.
reason-passback = Ezzel a bérlettel az imént már felszálltak.
reason-blocked = Ezt a jegyet vagy bérletet letiltották.
reason-voided = Ezt a jegyet sztornózták.
reason-forged = Ezt a kódot nem mi adtuk ki.
reason-unreadable = A kód nem olvasható jegyként. Kérjük, próbálja újra.
reason-no-trip = A járat még nem indult el.

## Selling

unknown-product = Nincs „{ $id }” termék ebben a díjszabásban: { $tariff }.
unknown-product-but = Nincs „{ $id }” termék. Talán erre gondolt: „{ $meant }”?
sold-by-driver-only = { $product }: csak a járművezető árusítja.
not-for-sale = { $product }: ez csak díjtétel, jegy nem adható ki róla.
takes-no-companion = { $product }: ehhez nem tartozik helyközi bérlet.
needs-line = { $product }: meg kell adni, melyik vonalra szól (--for-line).
takes-no-line = { $product }: ez nem egy vonalra szól.
add-on-needs = Csak ilyen érvényes bérlethez váltható (--with SORSZÁM): { $passes }.
not-an-add-on = Ez nem másik bérlet kiegészítője.
backdated = Visszamenőleges kezdettel ({ $day }) nem adható ki.
too-far-ahead = Jövőre érvényes termék legfeljebb { $days } nappal előre váltható.
needs-that-years-tariff = { $year }. évi kezdettel csak { $year }. évben hatályba lépő díjszabás szerint váltható.
head-count = A létszám legalább { $least }, legfeljebb { $most } fő (--heads).
between-terms = { $day } nem esik olyan időszakra, amelyre ez a bérlet váltható.

## Refunds and penalties

refund-due = A visszatérítés { $amount }.
refund-not-refundable = Ez a termék nem váltható vissza.
refund-too-late = A visszaváltás határideje lejárt.
refund-below-the-fee = A kezelési díj eléri a visszatérítés összegét.
unknown-offence = Nincs „{ $id }” pótdíjtétel. A díjszabásban ezek vannak: { $known }.
paid-before-offence = A befizetés napja korábbi a pótdíjazás napjánál.
penalty-due = A pótdíj { $amount }. Hivatkozás: { $clause }.
calendar-lacks-year = A naptárban nincs { $year }. évi nap, ezért csak a hétvégék számítottak szünnapnak.

## Periods, in a price list

period-none = csak díjtétel
period-trip = egy utazás
period-minutes = { $count } perc
period-minutes-any = { $count } perc, korlátlan átszállással
period-hours = { $count } óra
period-days = { $count } nap
period-months = { $count } hónap
list-title = { $tariff }, hatályos: { $starts }. Az árak { $vat } áfát tartalmaznak.
list-driver = a járművezetőnél
list-per-head = fejenként
list-per-month = havonta
list-lines = vonalak: { $lines }
list-documents = igazolvánnyal
price-line = { $product }: { $gross }, ebből nettó { $net }, áfa { $vat }.
valid-between = Érvényes { $from } és { $until } között.
period-terms-half-month = naptári félhónap
period-terms-month = naptári hónap
period-terms-year = naptári év
period-terms-other = kötött időszak
period-extra-days = + { $count } nap
period-ending = { $length }, { $time }-ig
