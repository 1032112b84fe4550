## Verdicts that only a bus gives

valid-on-this-trip = Erre az utazásra érvényes.
see-same-passenger = Ugyanaz az utas-e
see-why-a-copy = Hol van az eredeti
copy-was-shown = A másolatát is felmutatták.
number-already-shown = Erről a jegyről másolat készült, és a számát már felmutatták.
only-a-copy = Ez másolat. A fizetést igazolja, de nem maga a jegy.
for-another-trip = Ezt a jegyet másik utazásra váltották.
used-at = Ezt a jegyet már felhasználták: { $when }.
unknown-seller = A jegy itt ismeretlen buszról származik: új vagy már kivont buszról.
stamped-at = Érvényesítve: { $when }.
sold-at = Eladva: { $when }.
sold-in-inspection-at = Az ellenőrzés kezdete után eladva: { $when }.
shown-too-early-at = Nincs érvényesítve, de a járat indítása előtt leolvasták: { $when }.
may-have-just-boarded = Itt nincs érvényesítve, de az utas az ellenőrzés alatt is felszállhatott.
begun-in-doubt = Akkor érvényesítették vagy adták el, amikor a busz órája bizonytalan volt.
genuine-but-new = Valódi, de újabb, mint a jármű díjszabása.
see-terms = A rányomtatott feltételek
see-ticket = Maga a jegy
see-whether-this-ride = Erre az utazásra szólt-e
see-where-boarded = Hol szállt fel az utas
start-taken-as = Kezdőnapnak ezt vettük: { $day }.
see-unrecorded = Maga a jegy: a gép nem tudja rögzíteni

## Refusals of a command

no-shift = Senki nincs bejelentkezve. Előbb jelentkezzen be.
on-break = A gép szünet miatt le van zárva. Egy vezető PIN-kódja oldja fel.
shift-open = Még be van jelentkezve: { $driver }. Előbb neki kell kijelentkeznie.
certificate-used = A(z) { $number } tanúsítvány már rögzítve van.
inspectors-own = Ezt a pótdíjat { $id } jegyellenőr szedte be; a sztornóhoz be kell jelentkeznie.
not-an-inspector = { $id } nem jegyellenőr.
not-a-driver = { $id } jegyellenőr, járművezetőként nem jelentkezhet be.
unknown-driver = Nincs ilyen járművezető: { $driver }. Ellenőrizze, vagy szóljon a diszpécsernek.
wrong-pin = Hibás PIN-kód.
pin-delay = Túl sok hibás PIN-kód. Várjon { $seconds } másodpercet, és próbálja újra.
no-trip = Nincs elindított járat. Előbb válasszon vonalat.
nothing-to-resume = Nincs mit folytatni: csak a legutóbbi járat folytatható, fél óráig.
unknown-line = Nincs ilyen vonal a hálózatban: { $line }.
do-not-leave-before = Még korán van: ne induljon { $time } előtt.
no-next-journey = Innen most nem indul menetrend szerinti járat.
unknown-block = Ma nincs { $id } számú forda.
not-running = A(z) { $id } járat ezen a napon nem közlekedik: { $day }. Indítsa menetrenden kívüli járatként.
unknown-journey = A menetrendben nincs { $id } azonosítójú járat.
unknown-direction = A vonalnak nincs ilyen iránya.
no-such-stop = A járatnak nincs ilyen megállója.
not-sold-on-board = { $product }: ezt a járművezető nem árusítja.
ticket-count = Egyszerre 1 és { $most } közötti számú jegy adható el.
too-little-cash = Kevés a készpénz: { $tendered } az átvett összeg, { $total } a fizetendő.
cash-with-card = Bankkártyás fizetésnél nincs átvett készpénz.
printer-works = A nyomtató működik, adjon nyomtatott jegyet.
printer-busy = A nyomtató még dolgozik. Nem történt eladás, próbálja újra.
paper-number-used = Ezt a szükségjegyet már eladták: { $number }.
unknown-receipt = Ezen a járművön nem adtak el ilyen számú jegyet: { $receipt }.
other-shift = Ez a jegy másik műszakból való: { $receipt }.
already-voided = Ezt a jegyet már sztornózták: { $receipt }.
void-window = Késő: a jegy csak { $seconds } másodpercen belül sztornózható.
not-voidable = A pótdíj a járművön nem sztornózható.
not-unknown = Ennek a jegynek a nyomtatása nem kétes: { $receipt }.
nothing-to-copy = Nincs nyomtatott jegy, amelyről másolat készülhet.
no-waybill = Ezen a buszon még nem zártak műszakot, így nincs elszámolás.
not-a-pass = { $product }: ez nem bérlet.
unknown-group = A díjszabásban nincs ilyen díjmentes csoport: „{ $group }”.
no-such-verdict = Nincs felülbírálható döntés.
service-down = A jegykiadó gép nem válaszol.
no-answer = A jegykiadó gép válasz nélkül leállt. Újrapróbálás előtt nézze meg, mi történt meg.

## What is wrong, and what to do

printer-paper-low = Fogyóban a papír. A végállomáson tegyen be új tekercset.
printer-paper-out = Kifogyott a papír. Tegyen be új tekercset.
printer-cover-open = Nyitva a nyomtató fedele. Csukja be.
printer-fault = Nyomtatóhiba. Vegye ki a begyűrt papírt, majd kapcsolja ki és be.
printer-offline = A nyomtató nem válaszol. Nézze meg a kábelét és a kapcsolóját.
device-offline = { $device }: nem válaszol. Nézze meg a kábelét.
device-fault = { $device }: hibát jelez. Szóljon a diszpécsernek.
disk-full = Megtelt a tárhely, az eladás szünetel. Szóljon a diszpécsernek.
disk-unrecorded = Megtelt a tárhely. Rögzítetlen leolvasás: { $count }. Szóljon a diszpécsernek.
clock-in-doubt = Lehet, hogy rossz az óra. Erősítse meg az időt.
time-is-a-guess = A megadott időt semmi sem igazolja, ezért senkit sem utasít el miatta. A dátumokat nézze meg.
time-outranked = A telephely vagy a GPS szerint { $time } van, ezért ez marad.
trip-left-running = Ez a járat több mint { $hours } órája indult. Indítson újat.
no-stamper-number = A jegykezelőkben nincs száma ennek a vonalnak: { $line }. Szóljon a diszpécsernek.
journal-was-damaged = A napló megsérült, új kezdődött. Folytassa, és szóljon a diszpécsernek.
voided-may-come-out = A sztornózott jegy még kijöhet ({ $receipt }). Tépje el.
voided-came-out = Kijött egy sztornózott jegy ({ $receipt }). Tépje el.
original-may-come-out = Ha a jegy kétszer jön ki ({ $receipt }), az egyiket tépje el.

## Devices and their states

device-name-printer = Nyomtató
device-name-reader = Kódolvasó { $number }
device-name-stampers = Jegykezelők
device-name-stamper = Jegykezelő { $number }
device-name-gps = GPS
state-ready = kész
state-paper-low = kevés papír
state-paper-out = nincs papír
state-cover-open = nyitott fedél
state-fault = hiba
state-offline = nem válaszol

## Reasons for a void

void-mistake = Téves beütés
void-changed-mind = Az utas meggondolta magát
void-not-paid = Nem fizették ki
void-not-printed = Hibás nyomtatás
void-other = Egyéb

## Answers on the command line

done = Kész.
see-the-receipt = A bérlet nyugtája, ha az utasnál van
card-cannot-be-checked = Ez a busz addig nem tud kártyát ellenőrizni, amíg el nem éri a telephelyet.
card-is-not-genuine = Ezen a kártyán nincs valódi bérlet.
card-is-empty = Ezen a kártyán nincs bérlet.
card-among-others = Csak egy kártyát tartson az olvasóhoz.
card-is-foreign = Ez nem bérlet. Bankkártya és telefon itt nem használható.
card-left = Tartsa a kártyát kicsit tovább az olvasóhoz.
total-and-change = Fizetendő { $total }, visszajár { $change }.
print-printed = kinyomtatva
print-unknown = kétes: rendezze így: `kalauz ctl resolve`
print-paper = szükségjegy
exchanged = Elküldött tétel: { $sent }. Még nyugtázatlan: { $pending }.
bundle-applied = A telephely adatcsomagja életbe lépett.
bundle-current = Az adatcsomag már érvényben volt.
bundle-older = Az adatcsomag elutasítva: régebbi az érvényben lévőnél.
fault-no-time-of-day = adja meg az időpontot is: { $day }T07:30
fault-long-paper-number = a szükségjegy sorszáma túl hosszú
