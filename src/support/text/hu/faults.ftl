# What can be wrong with a file, a typed value or a message.

## The system, and libraries

fault-verbatim = { $detail }
fault-cause = { $cause }
fault-unreadable = nem olvasható ({ $detail })
fault-no-stick = nincs ilyen mappa; csatolva van a pendrive?
fault-not-an-integer = ide egész szám való
fault-integer-too-large = ez a szám túl nagy

## Sizes, and the things that have a size limit

fault-too-large = túl nagy: { $what } legfeljebb { $limit } lehet
fault-not-whole = { $what } nem érkezett meg egészben és időben, vagy túl nagy
fault-request-id = a kérés azonosítója 1–{ $most } karakter
limit-form = egy űrlap
limit-upload = egy feltöltés
limit-tariff = egy díjszabás
limit-calendar = egy naptár
limit-drivers = a vezetők listája
limit-feed = egy GTFS zip
limit-feed-file = a GTFS egy fájlja
limit-line = egy sor
limit-workbook = egy kicsomagolt munkafüzet
limit-batch = egy csomag
limit-unpacked-batch = egy kibontott csomag
limit-acknowledgement = egy nyugtázás
limit-unpacked-acknowledgement = egy kibontott nyugtázás
limit-bundle = egy adatcsomag
limit-unpacked-bundle = egy kibontott adatcsomag
limit-configuration = egy gép beállítása vagy kulcsa
limit-key = egy kulcs vagy tanúsítvány
limit-answer = egy válasz

## Saved text and tables

fault-encoding = ez nem { $encoding } szöveg; mentse a fájlt UTF-8 szövegként
fault-mixed-encodings = UTF-8 és más kódolás keveredik benne; mentse a fájlt UTF-8 szövegként
fault-workbook = ez nem olvasható munkafüzet; mentse jelszó nélküli .xlsx-ként vagy CSV-ként
fault-no-header = nincs olyan fejléc, amelyben ezek az oszlopok egyszer-egyszer szerepelnek: { $columns }
fault-extra-values = a sorban több érték van, mint a fejlécben; a vesszőt tartalmazót tegye idézőjelbe
fault-open-quote = egy idézőjel nincs lezárva

## TOML

fault-no-format = a fájl eleje ez legyen: `format = { $format }`
fault-unknown-format = ez a kalauz nem ismeri a(z) { $version } formátumot; egy újabb talán igen
fault-curly-quotes = egyenes idézőjelet (") használjon, ne nyomdait
fault-duplicate-key = kétszer szerepel: `{ $key }`
fault-unknown-key-of-many = ismeretlen kulcs: { $key }; ezek egyike lehet: { $keys }
fault-unknown-key = ismeretlen kulcs: { $key }; helyette ez lehet: { $keys }
fault-unknown-value = ismeretlen érték: { $value }; helyette ez lehet: { $values }
fault-missing-key = hiányzik ez a kulcs: { $key }
fault-wrong-type = ide másfajta érték való ({ $found } helyett { $wanted })
fault-wrong-value = ez az érték ide nem jó ({ $found } helyett { $wanted })
fault-no-value = ez a sor nem kulcs = érték alakú
fault-open-string = hiányzik a záró idézőjel
fault-bare-string = a szöveget idézőjelbe kell tenni
fault-open-bracket = hiányzik a záró { $bracket }

## Typed values

fault-not-a-date = { $text } nem dátum: év, hónap, nap kell, például 2021.06.10.
fault-no-such-day = { $text }: nincs ilyen nap
fault-not-a-day-or-time = { $cause }; utána az idő így írandó: 07:30
fault-not-a-time = { $text } nem időpont: így írja: 2021.06.10. 07:30
fault-time-without-date = { $text } mellől hiányzik a nap: így írja: 2021.06.10. 07:30
fault-not-one-of = { $text } nem ezek egyike: { $choices }
fault-not-a-release = { $text } nem kiadás száma
fault-not-an-amount = { $text } nem összeg: forintot írjon, például 6750
fault-ambiguous-amount = { $text } kétértelmű: az ezreseket így írja: 6750 vagy 6 750
fault-fractional-amount = { $text } nem egész forint
fault-negative-amount = { $amount } negatív, pedig ár vagy összeg nem lehet az
fault-amount-too-large = { $amount } több, mint { $most }
fault-negative-percentage = { $text } negatív
fault-not-a-percentage = { $text } nem százalék: a jelével együtt írja, például 27%
fault-not-a-line = { $text } nem vonalnév: legfeljebb { $most } karakter lehet
fault-several-lines = { $text } több vonal: mindegyiket tegye külön idézőjelbe
fault-range-with-a-dash = { $text } vonaltartománynak látszik: így írja: 900..999
fault-not-a-range = { $text } nem vonaltartomány: így írja: 900..999
fault-not-a-time-zone = { $text } nem időzóna
fault-not-a-product-id = { $text } nem jó azonosító: legfeljebb { $most } ékezet nélküli betű, számjegy, - vagy _ lehet
fault-not-a-tariff-name = { $text } nem jó azonosító: legfeljebb { $most } ékezet nélküli betű, számjegy, - vagy _ lehet
fault-not-a-unit-id = { $text } nem jó azonosító: legfeljebb { $most } ékezet nélküli betű, számjegy, - vagy _ lehet
fault-not-a-driver-id = { $text } nem jó azonosító: legfeljebb { $most } ékezet nélküli betű, számjegy, - vagy _ lehet
fault-key-given-twice = `{ $key }` kétszer szerepel
fault-not-key-and-value = { $text } nem kulcs=érték alakú
fault-companion-lacks = a helyközi bérlet adataiból hiányzik: `{ $key }`
fault-not-a-series = { $text } nem nyugtasorozat
fault-not-a-receipt-number = { $text } nem nyugtaszám; az ilyen: 101-K7M2-000042
fault-not-a-certificate-number = a tanúsítvány száma legfeljebb 20 számjegy, betű, - vagy /, benne legalább egy számjeggyel
fault-not-a-serial = { $text } se nem 15 jegyű sorszám, se nem nyugtaszám
fault-not-a-tag = { $text } nem műszak vagy járat 12 jegyű azonosítója
fault-not-a-document-number = az igazolvány száma legfeljebb { $most } betű és számjegy
fault-not-a-card-uid = { $text } nem kártyaazonosító
fault-not-a-secret-key = ez nem ismert változatú kalauz-kulcs
fault-not-a-public-key = a nyilvános kulcs 64 hexadecimális számjegy
fault-not-a-device = { $text } nem eszköz neve
fault-not-a-digest = { $text } nem lenyomat
fault-not-a-depot-url = { $text } nem telephely címe: így írja: https://GÉP:PORT

## A unit's settings and files

fault-printer-address = { $text } nem nyomtatócím: így írja: tcp://GÉP:9100
fault-ibis-telegram = { $text } nem IBIS-távirat: 1–32 ASCII-karakterből álljon
fault-out-of-range = { $number } nincs { $least } és { $most } között
fault-sign-character = { $character } nem küldhető kijelzőre: egyetlen ASCII-karaktert adjon meg
fault-not-a-certificate = nem tanúsítvány: { $detail }
fault-bundle-without-tariff = nincs benne díjszabás

## A calendar

fault-kind-of-day = { $text } se nem `szünnap`, se nem `munkanap`
fault-off-and-working = { $day } szünnapként és munkanapként is szerepel

## A tariff

fault-vat-too-high = az áfa több, mint 100%
fault-empty-issuer = ennek szerepelnie kell a nyugtán, ezért nem lehet üres
fault-duplicate-id = kétszer szerepel: `{ $id }`
fault-misspelt = { $cause }; talán erre gondolt: `{ $meant }`?
fault-unknown-zone = ismeretlen név: `{ $name }`
fault-unknown-product = ismeretlen név: `{ $name }`
fault-unknown-price = ismeretlen név: `{ $name }`
fault-unknown-document = ismeretlen név: `{ $name }`
fault-unknown-companion = ismeretlen név: `{ $name }`
fault-unknown-validity = ismeretlen név: `{ $name }`
fault-unknown-scope = ismeretlen név: `{ $name }`
fault-unknown-refund = ismeretlen név: `{ $name }`
fault-unknown-class = ismeretlen név: `{ $name }`
fault-unknown-shown = ismeretlen név: `{ $name }`
fault-no-lines = a `lines` üres, így egy vonalat sem enged
fault-unlimited-scope = ez a hatály semmit sem korlátoz: `lines`, `zones` vagy más korlát kell bele
fault-not-a-base-fare = { $text } nem alapdíj: így írja: 354,33; negatív nem lehet
fault-no-base-fare = a szorzóhoz `net_base_fare` kell a [formula] alatt
fault-share-of-a-share = ez az ár maga is hányad; azt nevezze meg, aminek a hányada
fault-multiplier-or-share = vagy `multiplier` kell, vagy `of` és `share`
fault-rounding-to-zero = a `round_to` legalább 1
fault-refund-deadline = ezek egyike kell: before_start, through_day, while_unused
fault-refund-too-high = a visszatérítés nem lehet több, mint 100%
fault-unreachable-step = ez a lépés sosem érvényesül: tegye a lépéseket időrendbe
fault-conditional-last-rule = a szabálysértés utolsó szabályának nem lehet feltétele
fault-unconditional-rule = csak a szabálysértés utolsó szabálya lehet feltétel nélküli
fault-not-a-month-and-day = { $text } nem hónap és nap, mint például "09-01"
fault-not-a-time-of-day = { $text } nem 00:00 és 23:59 közötti idő
fault-misplaced-key = `{ $key }` nem illik ehhez az érvényességhez
fault-one-period = pontosan egy kell ezek közül: days, months, years, hours, calendar, terms, stamps, minutes
fault-stamps = vagy csak `minutes` kell, vagy `stamps = 1`, vagy `stamps = 2` és mellé `minutes` meg `transfer_minutes`
fault-terms = a `terms` alatt legalább egy időszak kell, és kettő nem kezdődhet egy napon
fault-in-product = a(z) `{ $id }` termék: { $cause }
fault-unnamed-product = mindkét nyelven kell név
fault-no-validity = `validity` kell hozzá, vagy `sold_by = "nobody"`, ha csak ára van
fault-not-plain-for-a-driver = a vezető nem árul gyűjtőjegyet, csoportos, kiegészítő vagy egyvonalas jegyet
fault-too-long-for-a-driver = a vezető csak vonaljegyet és legfeljebb 72 órás jegyet árul
fault-unstamped-book = gyűjtőjegy csak érvényesítendő jegyből lehet
fault-heads = a `heads` alatt a `least` 1 és `most` között legyen
fault-no-heads = a fejenkénti árhoz `heads` kell
fault-no-terms = a havonkénti árhoz `calendar` vagy `terms` érvényesség kell
fault-no-pass-to-extend = az `extends_the_pass` mellé `add_on_to` kell

## A GTFS feed

fault-not-a-zip = ez nem GTFS zip vagy mappa
fault-no-feed = ez nem GTFS: nincs benne { $file }
fault-several-feeds = több menetrend van benne, mindegyikben egy { $file }
fault-missing-file = hiányzik
fault-no-column = nincs `{ $name }` oszlop
fault-endless-row = egy idézőjel nincs lezárva, vagy túl hosszú a sor
fault-no-route = nincs benne vonal
fault-no-calls = egyik járata sem érint megállót
fault-stop-sequence = a stop_sequence nem szám: { $text }
fault-too-many-departures = több mint { $most } indulás lenne belőle
fault-empty-feed-id = `{ $column }` üres
fault-duplicate-feed-id = kétszer szerepel: { $id }
fault-unknown-feed-id = ismeretlen { $column }: { $id }

## Records, and messages between bus and depot

fault-record-altered = a szövege nem egyezik a lenyomatával
fault-record-version = a rekord változata ({ $version }) ismeretlen
fault-record-out-of-range = az időpontja vagy a sorszáma lehetetlen
fault-refused = { $what } nem fogadható el: { $cause }
fault-malformed-message = ez nem a várt kalauz-fájl, vagy csonka
fault-newer-message = a formátuma ({ $version }) újabb kalauzt kíván
fault-bad-signature = az aláírása nem egyezik: módosították, vagy más kulccsal készült
fault-message-too-large = { $cause }
fault-unknown-unit = a csomag ismeretlen géptől jött: { $id }
fault-revoked-unit = a(z) { $id } gép vissza van vonva; a rekordjai külön várnak
the-batch = a csomag
the-batch-from = a(z) { $id } gép csomagja
the-bundle = az adatcsomag
the-acknowledgement = a nyugtázás
the-reply = a telephely válasza

## The depot: uploads, NAV's user, the list of drivers, backups

fault-upload = a feltöltés megszakadt vagy sérült; próbálja újra
fault-nav-user = a technikai felhasználónak neve, jelszava és aláírókulcsa van
fault-listed-pin = a PIN 4–8 számjegy; ha elvesztek a kezdő nullák, formázza az oszlopot szövegként
fault-lost-zeros = { $id } mintha a(z) { $twin } vezető lenne a kezdő nullák nélkül; formázza az oszlopot szövegként
fault-duplicate-driver = a(z) { $id } azonosító kétszer szerepel
fault-no-driver = nincs benne vezető
fault-backup-folder = { $folder }: { $cause }; válasszon üres mappát
fault-backup-in-the-depot = ez maga a telephely mappája, vagy abban van
fault-backup-other-keys = nem ennek a telephelynek a kulcsai vannak benne
fault-backup-older = korábbi kiadás készítette
fault-backup-damaged = az ottani mentés sérült, ezért ellenőrizze magát a telephelyet is a depot verify paranccsal
fault-backup-other-ledger = a főkönyve nem ennek a mostani állapotából származik
fault-backup-worked-in = a mentés óta dolgoztak benne
