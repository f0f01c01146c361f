# ZONA's terms for the Western Balkans, in KM. What they do not publish is left out.
format: 1
code: zona
name: ZONA
sources:
  - Naplata roaminga u Zapadnom Balkanu za ZONA korisnike
valid_from: 2024-09-01
vat_percent: 17

numbering:
  country: BA
  mobile_prefixes: [3876]
  fixed_prefixes: [3873, 3874, 3875]

contracts:
  - {code: open, name: Na neodređeno}

# Not printed in the terms: defaults.
special_numbers:
  - code: emergency
    name: Jedinstveni broj za hitne slučajeve
    numbers: [112]
    price: {net: 0.00, gross: 0.00}
    emergency: true
    abroad: true
  - {code: police, name: Policija, numbers: [122], price: {net: 0.00, gross: 0.00}, emergency: true}
  - {code: fire-brigade, name: Vatrogasci, numbers: [123], price: {net: 0.00, gross: 0.00}, emergency: true}
  - {code: ambulance, name: Hitna medicinska pomoć, numbers: [124], price: {net: 0.00, gross: 0.00}, emergency: true}

domestic:
  mobile_call: {net: 0.18, section: 1.1}

# The terms publish no fair-use policy and no surcharges for one.
wb6:
  section: 1.1–1.3
  countries: [RS, ME, MK, XK, AL]
  setup_fee: as-dialled
  sms_past_pool: {net: 0.0196, gross: 0.023, section: 1.2}
  data_source: own-pool
  allowance_spent: throttle-free
  throttle_kbps: 64
  # The regulator's figures, which the terms do not print.
  wholesale_caps:
    - {start_date: 2021-01-01, last_date: 2021-12-31, eur_per_mb: 0.0077, km_per_eur: 1.95583}
    - {start_date: 2024-01-01, last_date: 2024-12-31, eur_per_mb: 0.0035, km_per_eur: 1.95583}

tariffs:
  - code: zona-5
    name: Zona 5
    section: 1.1–1.3
    family: Zona
    included: {minutes: 0, sms: 0, region_sms: 0, data_mb: 100, region_data_mb: 100}
  - code: zona-15
    name: Zona 15
    section: 1.1–1.3
    family: Zona
    included: {minutes: 75, sms: 75, region_sms: 25, data_mb: 500, region_data_mb: 500}
  - code: zona-25
    name: Zona 25
    section: 1.1–1.3
    family: Zona
    included: {minutes: 150, sms: 150, region_sms: 50, data_mb: 3072, region_data_mb: 3072}
  - code: zona-50
    name: Zona 50
    section: 1.1–1.3
    family: Zona
    included: {minutes: 300, sms: 300, region_sms: 100, data_mb: 10240, region_data_mb: 6640}
  - code: zona-75
    name: Zona 75
    section: 1.1–1.3
    family: Zona
    included: {minutes: 600, sms: 600, region_sms: 150, data_mb: 18432, region_data_mb: 9960}
  - code: zona-m
    name: Zona M
    section: 1.3
    family: Podatkovne tarife
    included: {data_mb: 8192, region_data_mb: 2650}
  - code: zona-l
    name: Zona L
    section: 1.3
    family: Podatkovne tarife
    included: {data_mb: 16384, region_data_mb: 3980}

options:
  - code: mi-dan-15-gb
    name: MI DAN 15 GB
    section: 1.3
    family: Internet dokupi
    days: 1
    included: {data_mb: 15360, region_data_mb: 340}
  - code: mi-dokup-250-mb
    name: MI Dokup 250 MB
    section: 1.3
    family: Internet dokupi
    included: {data_mb: 250, region_data_mb: 170}
  - code: mi-dokup-10-gb
    name: MI Dokup 10 GB
    section: 1.3
    family: Internet dokupi
    included: {data_mb: 10240, region_data_mb: 340}
