## Verdicts, in large letters: at most 11, and no ő or ű

verdict-accept = ÉRVÉNYES
verdict-show = IGAZOLJA
verdict-refuse = ÉRVÉNYTELEN
compare-number = Egyeztetendő szám: { $number }
heads = { $count } fő
overridden = FELENGEDVE
rejected = ELUTASÍTVA
not-here = ITT NEM:

## Around the screen

on-line = Vonal: { $line }
no-line = Nincs járat
printer-is = Nyomtató: { $state }
depot-near = Feltöltendő: { $pending }
depot-away = Feltöltendő: { $pending }, nincs jel
reconnecting = Semmi nem veszett el. A képernyő magától újracsatlakozik.
waiting = Egy pillanat...
not-done = EZ NEM SIKERÜLT
terminus = Végállomás
minutes-early = { $minutes } perccel korábban
minutes-late = { $minutes } perc késés
on-time = Pontos
next-stop-is = Következik: { $stop }
inspection = JEGYELLENŐRZÉS
inspection-hint = A jegykezelők le vannak zárva. A leolvasás nem kezeli a jegyet.

## Keys

key-ok = Rendben
key-back = Vissza
try-again = ÚJRA
key-erase = Törlés
key-later = Később
key-other-driver = Másik vezető
key-so-far = A műszak eddig
key-break = Szünet
key-only-one = Csak az egyik jegyet
key-one-by-one = Egyenként
key-answer = Válaszolok
key-menu = Menü
key-next-page = Tovább
key-previous-page = Előző
key-more-tickets = További jegyek
key-paper-pass = Papírbérlet
key-more-passes = További papírbérletek
key-free = Díjmentes utas
key-check-pass = Papírbérlet ellenőrzése
key-void = Sztornó
key-next-stop = Következő megálló
key-previous-stop = Előző megálló
key-return = Visszaút: { $headsign }
key-override = Felengedem
key-reject = Elutasítom
key-penalty = Pótdíj
key-confiscated = Nem fizet, bérlet bevonva
key-not-paid = Nem fizet
key-other-inspector = Nem { $id } ellenőr?
key-inspector = Jegyellenőr belépése
key-sell = Eladás
key-paper-ticket = Szükségjegy
key-one-fewer = Eggyel kevesebb
key-other-amount = Más összeg
key-all-lines = Összes vonal
key-letter-up = Betű: A, B...
key-new-trip = Új járat
key-no-block = Forda nélkül
key-block = Forda választása
key-journeys = Menetrend
key-end-trip = Járat vége
key-resume-trip = Mégsem: vissza erre: { $line }
key-copy = Másolat az utolsó jegyről
key-waybill = Utolsó elszámolás
key-lock = Jegyellenőrzés
key-unlock = Ellenőrzés vége
key-light = Nappali vagy éjjeli színek
key-time = Idő beállítása
key-relief = Átadás a váltótársnak
key-sign-off = Műszak zárása
key-came-out = Kijött
key-reprint = Újra nyomtatom
key-void-unprinted = Sztornó, pénz vissza
key-time-is-right = Igen, pontos
key-type-time = Nem, beírom
key-rival-time = Nem, { $time } van
key-count-again = Újraszámolom

## Typing

enter-driver = Bejelentkezés: azonosító
enter-driver-hint = Írja be az azonosítóját, majd Enter.
enter-pin = PIN-kód
enter-pin-hint = Írja be a PIN-kódját, majd Enter.
whose-pin = Vezető: { $driver }
on-a-break = SZÜNET
on-a-break-hint = Lezárva. Írja be a PIN-kódját, majd Enter.
enter-float = Váltópénz
enter-float-hint = Amennyi készpénzzel kezd. Ha nincs, csak Enter.
enter-line = Melyik vonal?
enter-line-hint = Írja be a vonal számát, majd Enter.
enter-block = Melyik forda?
enter-block-hint = Írja be a számát, majd Enter. Csak Enter: a teljes lista.
resume-hint = Tévedésből zárta le ({ $line })? A menüben visszavonhatja.
enter-tendered = Átvett készpénz
enter-tendered-hint = Legalább annyi legyen, mint az ár.
enter-paper-number = A nyomtató nem működik: adjon szükségjegyet
enter-paper-number-hint = Írja be az (első) szükségjegy sorszámát, majd Enter.
enter-start = A bérlet kezdőnapja
enter-start-hint = Hónap és nap: 0610. Évvel együtt: 260610.
enter-start-time = A jegy kezdete
enter-start-time-hint = Hónap, nap, óra és perc: 06100730.
enter-counted = Számolja meg a készpénzt
enter-counted-hint = Írja be az összeget a váltópénzzel együtt, majd Enter.
enter-certificate = A tanúsítvány száma
enter-certificate-hint = Csak a száma. Az utas adatai a papíron maradnak.
enter-inspector = A jegyellenőr azonosítója
enter-inspector-hint = A pótdíjakkal ezután Ön számol el.
enter-card-total = A kártyaterminál összege
enter-card-total-hint = Ahogy a terminál mutatja erre a műszakra. Ha nem tudja lekérni, hagyja üresen.
enter-time = A pontos idő
enter-time-hint = Óra és perc: 0730. Dátummal együtt: 2606100730.
too-many-digits = Ez túl sok számjegy.
no-such-time = Nincs ilyen dátum vagy időpont.

## Choosing

choose-ticket = Melyik jegy?
choose-pass = Papírbérlet számlálása
choose-pass-to-check = Melyik bérletet ellenőrzi?
choose-start = Melyik kezdőnap áll a bérleten?
key-other-start = Másik: beírom évszámmal
choose-direction = Merre indul?
choose-stop = Melyik megállóban áll?
choose-override = Kit enged fel?
choose-reject = Kit utasít el?
choose-journey = Melyik járat?
way-until = csak eddig: { $stop }
way-via = { $stop } érintésével
way-from = indul: { $stop }
choose-void = Melyiket sztornózza? Az 1-es a legutóbbi.
choose-reason = Mi a sztornó oka?
choose-offence = Miért jár a pótdíj?
choose-payment = Hogyan fizetik a pótdíjat?
nothing-to-void = Nincs olyan friss jegy, amely még sztornózható.
voidable = { $price }, { $number }. sz.: { $name }

## Money

to-pay = Fizetendő
not-sold-yet = Még nincs eladva: nyomjon Entert.
pay-by-card = Fizetendő bankkártyával
card-hint = Akkor nyomjon Entert, ha a terminál elfogadta.
change = VISSZAJÁR
change-to-come = Ennyi jár majd vissza
paid-with = Ár: { $total }, átvéve: { $tendered }
sold = Eladva
sold-for = Eladva: { $total }
counted = Megszámolva
voided = Sztornózva: { $receipt }. Visszajár:
voided-to-card = Sztornózva: { $receipt }. Ne készpénzt adjon: a terminálon térítse vissza a kártyára:
penalty-taken = Pótdíj megfizetve. Az ellenőré, nem kerül az Ön kasszájába.
notice-given = Az irodában fizetendő
confirm-count = Ennyi az összes készpénze? Utána már nem módosítható.
cash-is-right = A kassza egyezik. Eltérés:
cash-is-short = Hiány a kasszában:
cash-is-over = Többlet a kasszában:
expected-and-counted = Elvárt: { $expected }, megszámolt: { $counted }.
take-waybill = Vigye az elszámolást a pénztárba.
waybill-waits = Az elszámolás akkor jön ki, amikor a nyomtató újra működik.
so-far-since = A műszak { $time } óta
so-far-tickets = Jegy: { $tickets }, ebből sztornó: { $voids }
so-far-card = Bankkártyával: { $amount }
so-far-boardings = Felszálló utas: { $count }
so-far-refusals = Elutasítva: { $refusals }, felengedve: { $overrides }

## Questions

print-question = Rendben kijött ez a jegy?
prints-question = Rendben kijött mind a(z) { $count } jegy?
print-question-hint = Előbb hozza rendbe a nyomtatót: a jegy még kijöhet.
clock-question = Ez a pontos idő és dátum?
time-kept = Az idő most
touch-the-cross = Érintse meg a kereszt közepét.
touch-the-crosses-again = Az érintések nem egyeztek. Kérjük, ismételje meg.

## The passenger's display

display-invitation = Kérjük, tartsa a kódot az olvasóhoz.
display-paid = Fizetve. Köszönjük!
display-change = Visszajár
display-out-of-order = Kérjük, mutassa fel jegyét a járművezetőnek.

## The demo

demo-starting = A telephely és egy szimulált hét előkészítése...
demo-driver = Bemutató vezető
demo-printer = Szimulált nyomtató
demo-stamper = Szimulált jegykezelő
demo-stamper-locked = lezárva
demo-paper-out = KIFOGYOTT A PAPÍR
demo-sign-on = Vezető: { $driver }, PIN: { $pin }. 1. forda: * 9 1 Enter Enter. Vagy vonal: { $lines }.
demo-depot = Telephely: { $url }  név: { $login }  jelszó: { $password }
demo-ticket = jegy
demo-used-ticket = használt jegy
demo-bearer-pass = átruházható
demo-personal-pass = névre szóló
demo-limited-pass = bérlet: { $lines }
demo-companion-pass = helyközi bérlettel
demo-expired = lejárt
demo-forged = hamis
demo-card = chipkártya
demo-clone = a másolata
demo-last-ticket = nyomtatott jegy
demo-key-paper = fogyjon el a papír
demo-key-reload = papír betöltése
demo-key-leave = térerő ki
demo-key-return = térerő be
demo-key-drive = tovább a következő megállóig
demo-key-quit = kilépés
demo-signs-on = A vezető bejelentkezik a(z) { $block }. fordára, { $float } váltópénzzel.
demo-begins-journey = Indul a(z) { $journey } járat: { $line } vonal, { $headsign } felé.
demo-changes-line = A busz ezen a vonalon megy tovább: { $line }.
demo-sells = Eladva { $count } × { $product }, { $total }, visszajár { $change }: { $receipts }.
demo-voids = Sztornó: { $receipt }.
demo-scans = Leolvasás ({ $who }): { $verdict }. { $message }
demo-signs-off = Műszak zárva: elvárt { $expected }, megszámolt { $counted }. Feltöltendő: { $pending } tétel.
demo-equal = A telephely összegei egyeznek a buszéival.
demo-unequal = A telephely összegei eltérnek a buszéitól.
column-figure = Egyeztetés
column-bus = Busz
column-depot = Telephely
column-records = Tételek
