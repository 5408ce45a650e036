//! Every word that the importer knows, in English, Polish, German, French and Spanish.
//!
//! Words are as `words::words` leaves them: in lower case and without accents. A phrase is written
//! without its spaces and punctuation, and a list is separated by spaces.

use crate::role::Role;

/// How surely a header names a role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// It only has one of the role's [`KEYWORDS`].
    Vague,
    Possible,
    Likely,
    Clear,
}

pub fn has(list: &str, word: &str) -> bool {
    // Most words are in no list, and a search for the text rules them out sooner than splitting does.
    list.contains(word) && list.split_ascii_whitespace().any(|known| known == word)
}

/// Whole headers, less their units.
pub(super) const HEADERS: &[(Role, Fit, &str)] = &[
    (
        Role::Job,
        Fit::Clear,
        "name jobname taskname ordername job task zadanie nazwa",
    ),
    (
        Role::Job,
        Fit::Likely,
        "id jobid taskid jobindex jobno jobnumber index order orderid orderno ordernumber no nr \
         number j item part product operation activity description title auftrag jobs tasks \
         summary cardname",
    ),
    (
        Role::Job,
        Fit::Possible,
        "i key issuekey issue ticket workorder wo project orders names sku partno partnumber lp \
         zlecenie zadania aufgabe bezeichnung auftragsnummer auftragsnr tache taches nom commande \
         travail tarea tareas nombre pedido trabajo orden taskdescription jobdescription \
         orderdescription itemdescription workdescription activitydescription partdescription \
         productdescription shortdescription taskdesc jobdesc tasktitle jobtitle activityname \
         opis opiszadania nazwazadania beschreibung aufgabenbeschreibung vorgangsname kurztext \
         designation libelle descriptiondelatache nomdelatache descripcion descripciondelatarea \
         nombredelatarea nombredetarea",
    ),
    (
        Role::P,
        Fit::Clear,
        "p pj pi duration durations dur processingtime processingtimes proctime processtime ptime \
         pt runtime jobduration taskduration jobtime estimatedduration estduration \
         expectedduration meanduration plannedduration czaswykonania czastrwania dauer \
         bearbeitungszeit duree duracion",
    ),
    (
        Role::P,
        Fit::Likely,
        "hours minutes days effort work estimate est estimated estimation originalestimate \
         timeestimate estimatedtime esttime timerequired timeneeded required tasktime runlength \
         totaltime worktime machinetime productiontime operationtime executiontime bursttime \
         servicetime processtimes tj ti godziny minuty czasobrobki czasrealizacji czaspracy \
         pracochlonnosc stunden minuten aufwand laufzeit fertigungszeit prozesszeit heures \
         tempsdetraitement tempsoperatoire tempsdexecution dureeestimee horas minutos \
         tiempodeproceso tiempodeprocesamiento duracionestimada",
    ),
    (
        Role::P,
        Fit::Possible,
        "time times length processing mean seconds weeks hrs mins remainingestimate remaining \
         cycletime czas dni zeit tage temps jours tiempo dias",
    ),
    (
        Role::W,
        Fit::Clear,
        "w wj wi weight weights wt jobweight penalty penalties latepenalty latenesspenalty \
         tardinesspenalty penaltycost penaltyiflate latecost latefee latecharge costiflate \
         tardinessunittimecost tardinesscost tardinessweight delaycost delaypenalty costofdelay \
         waga kara karaumowna karazaopoznienie gewicht gewichtung strafe vertragsstrafe \
         strafkosten poids penalite penalitederetard peso penalizacion multa",
    ),
    (
        Role::W,
        Fit::Likely,
        "cost costs fine koszt kosten cout coste costo",
    ),
    (
        Role::W,
        Fit::Possible,
        "value importance priority prio profit rank ranking urgency severity priorytet waznosc \
         prioritat prioritaet wichtigkeit rang priorite prioridad importancia",
    ),
    (
        Role::D,
        Fit::Clear,
        "d dj di dd due duedate duedates duetime dueby dueat duein termin fallig echeance",
    ),
    (
        Role::D,
        Fit::Likely,
        "deadline deadlines deliverydate deliverytime delivery finishby frist datedue dueon \
         daysuntildue daystodue hoursuntildue needby neededby requiredby needbydate promisedate \
         promised promiseddate shipby shipdate terminwykonania terminrealizacji termindostawy \
         terminzakonczenia liefertermin falligkeit faelligkeit faellig falligam falligkeitsdatum \
         fertigstellungstermin datedecheance datelimite datedelivraison delai vencimiento \
         fechadeentrega fechadevencimiento fechalimite plazo entrega",
    ),
    (
        Role::Sd,
        Fit::Clear,
        "sd std stdev stddev standarddeviation sigma durationsd sdduration odchylenie \
         odchyleniestandardowe standardabweichung ecarttype desviacion desviacionestandar \
         desviaciontipica",
    ),
    (Role::Sd, Fit::Likely, RELATIVE_SD),
    (
        Role::Status,
        Fit::Clear,
        "status jobstatus orderstatus taskstatus statuscategory statut",
    ),
    (
        Role::Status,
        Fit::Possible,
        "state stage list listname resolution progress stan zustand stand etat estado",
    ),
    (Role::Status, Fit::Likely, CLOSED_FLAGS),
    (
        Role::Setup,
        Fit::Clear,
        "setup setuptime setuptimes changeover makeready sj tpz rustzeit ruestzeit przezbrojenie \
         czasprzezbrojenia reglage tempsdereglage preparacion tiempodepreparacion",
    ),
    (
        Role::Quantity,
        Fit::Clear,
        "quantity qty pieces pcs copies count batchsize lotsize ilosc sztuk naklad menge anzahl \
         stuckzahl quantite qte cantidad unidades",
    ),
    (
        Role::Release,
        Fit::Clear,
        "r rj ri release releasedate releasedates releasetime releaseat readytime readydate readyat \
         readyfrom arrival arrivaltime arrivaldate earlieststart earlieststartdate notbefore \
         availablefrom availableat termingotowosci freigabetermin fruhesterstart \
         datededisponibilite fechadeliberacion",
    ),
    (
        Role::Release,
        Fit::Possible,
        "startdate available materialavailable materialready materialdate dostepnosc freigabe disponibilite liberacion llegada",
    ),
    (
        Role::Machine,
        Fit::Clear,
        "machine machines machineid machinename machineno machinenumber resource workcenter \
         workcentre workstation station press maszyna stanowisko maschine arbeitsplatz ressource \
         maquina recurso eligiblemachines allowedmachines possiblemachines",
    ),
    (
        Role::Machine,
        Fit::Possible,
        "line assignee assignedto members anlage poste",
    ),
    (
        Role::Machine,
        Fit::Vague,
        "equipment oven kiln furnace workcell",
    ),
    (
        Role::Predecessor,
        Fit::Clear,
        "predecessor predecessors pred preds precedence precedences dependson dependencies \
         dependency blockedby after poprzednik poprzedniki vorganger vorgaenger predecesseur \
         predecesseurs predecesor predecesores predecesoras",
    ),
    (
        Role::Predecessor,
        Fit::Possible,
        "parentjob parentorder parentworkorder successor successors prerequisite prerequisites waitsfor",
    ),
    (
        Role::Group,
        Fit::Clear,
        "group jobgroup grupa gruppe groupe grupo",
    ),
    (
        Role::Group,
        Fit::Possible,
        "category type jobtype tasktype issuetype family procedure kategoria rodzaj typ kategorie \
         art categorie famille categoria tipo",
    ),
    (Role::Outline, Fit::Clear, OUTLINE_LEVELS),
    (
        Role::Outline,
        Fit::Likely,
        "wbs outlinenumber spp numerkonspektu psp pspcode gliederungsnummer numerohierarchique edt \
         numerodeesquema",
    ),
];

/// Words that hint at a role from inside a longer header. The first role that matches is taken.
/// One of [`LONG_KEYWORD`] letters or more also matches inside a word.
pub(super) const KEYWORDS: &[(Role, &str)] = &[
    (Role::Setup, "setup changeover przezbroj rustzeit reglage"),
    (Role::Release, "release earliest arrival"),
    (Role::Predecessor, "predecess precedence depends"),
    (Role::Sd, "sd stdev stddev deviation"),
    (
        Role::W,
        "weight penalt cost charge fee priorit prioryt priorid value kara strafe penali importan",
    ),
    (
        Role::D,
        "due deadline termin frist fallig echeance vencimiento entrega",
    ),
    (Role::Quantity, "qty quantity"),
    (Role::Status, "status"),
    (
        Role::P,
        "duration time estimate effort czas dauer zeit duree temps duracion tiempo",
    ),
    (Role::Machine, "machine maszyn maschine maquina"),
];
pub(super) const LONG_KEYWORD: usize = 6;

/// A header with one of these is a result, a record or a moment, whatever keyword it has.
pub(super) const NOT_INPUTS: &str = "spent actual logged start started end finish finished completion flow wait waiting lead \
     created updated slack idle zone stamp";

/// These are a history's words for the time that work took and for the time that was expected.
pub(super) const ACTUALS: &str = "actual actuals actualtime actualhours actualduration spent timespent logged real taken \
     took elapsed worked observed measured realised realized rzeczywisty rzeczywiste faktyczny \
     wykonanie ist istzeit iststunden tatsachlich tatsachliche reel reelle reelles realise passe \
     reales";
pub(super) const ESTIMATES: &str = "estimate estimates estimated estimation est originalestimate estimatedhours plan planned \
     expected quoted budget budgeted forecast scheduled standard nominal szacunek szacowany \
     planowany planowane soll sollzeit sollstunden planzeit geplant geplante geschatzt \
     schatzung estime estimee prevu prevue prevues estimado estimada estimadas previsto prevista";
/// A header with one of these is not the whole time of one record, whatever else it says.
pub const NOT_TIMES_TAKEN: &str = "remaining left start started end finish date cost costs price quantity qty ratio \
     variance difference σ";
/// A status that is one of these, or starts with one, is of work that was never finished.
pub const ABANDONED: &str = "cancelled canceled rejected declined void abandoned duplicate wontdo wontfix anulowane \
     anulowany storniert abgebrochen annule annulee cancelado cancelada anulado";

/// Headers of a row's depth in a project's outline.
pub const OUTLINE_LEVELS: &str = "outlinelevel indentlevel wbslevel poziomkonspektu gliederungsebene niveauhierarchique \
    niveldeesquema";
/// Headers of a column that says yes for a row that adds up the rows under it.
pub const SUMMARY_FLAGS: &str = "summary issummary summarytask sumaryczne zadaniesumaryczne sammelvorgang recapitulative \
    recapitulatif tacherecapitulative resumen tareaderesumen";
/// What a point in a project that takes no time is called, as a header or in a cell.
pub const MILESTONES: &str =
    "milestone ismilestone kamienmilowy punktkontrolny meilenstein jalon hito";
/// Header words for the work that a begun job still needs.
pub const REMAINING: &str = "remaining remainder left togo outstanding pozostalo pozostaly pozostale pozostala rest \
    restzeit restdauer restaufwand reststunden verbleibend verbleibende restant restante restants \
    restantes reste";
/// Beside one of those, these words make it a count of pieces, or of the days to a due date.
pub const NOT_WORK_LEFT: &str = "qty quantity pcs pieces units due deadline until budget cost stock ilosc menge quantite \
    cantidad σ";
/// Header words for the share of a job that is done.
pub const PROGRESS: &str = "complete completed completion done finished progress ukonczenia ukonczono wykonania \
    wykonano postep zaawansowanie abgeschlossen erledigt fertig fortschritt acheve avancement \
    termine completado avance progreso";
/// A status that is one of these is of a job that has begun.
pub const BEGUN: &str = "inprogress started wip doing running ongoing underway inwork inproduction inprocess \
    paused partial wtoku wtrakcie wrealizacji rozpoczete rozpoczety inarbeit inbearbeitung \
    begonnen gestartet laufend encours commence commencee demarre encurso enprogreso enproceso \
    iniciado iniciada";
/// Headers by which an export from Jira is known, and those of its columns that count seconds.
pub const JIRA_HEADERS: &str = "issuekey issueid issuetype workitemkey vorgangsschlussel clavedeincidencia cledeticket \
    kluczzgloszenia";
pub const JIRA_SECONDS: &str = "originalestimate remainingestimate σoriginalestimate σremainingestimate \
    ursprunglicheschatzung verbleibendeschatzung estimationoriginale estimationrestante \
    estimacionoriginal estimacionrestante pierwotneoszacowanie";
/// Header words under which "m" is more likely metres than minutes.
pub const LENGTHS: &str = "length runlength dlugosc lange laenge longueur longitud largo";
/// Headers of a deviation that is a share of the duration.
pub const RELATIVE_SD: &str = "cv coefficientofvariation relativesd";
/// Headers of a column that says yes for a job that is over.
pub const CLOSED_FLAGS: &str = "done complete completed finished closed archived cancelled canceled duecomplete erledigt \
     zrobione wykonane fait hecho";
/// Headers of a column that holds units of time.
pub(super) const UNIT_HEADERS: &str = "unit units uom jednostka einheit unite unidad";
/// Headers under which 1 is the most important.
pub(super) const RANK_WORDS: &str = "rank ranking rang";
/// Starts of header words under which 1 may be the most important or the least.
pub(super) const PRIORITY_STEMS: &str = "prio urgency severity";
/// Headers that may be a time of day.
pub const CLOCK_HEADERS: &str = "time czas zeit temps tiempo";

/// The names of each `Unit`, from the shortest unit to the longest.
pub(super) const TIME_UNITS: [&str; 6] = [
    "ms msec millisecond milliseconds",
    "s sec secs second seconds sek sekund sekundy sekunden secondes segundos seg",
    "m min mins minute minutes minut minuty minuten minutos",
    "h hr hrs hour hours godz godzin godzina godziny std stunde stunden heure heures hora horas",
    "d day days dni dzien tag tage jour jours j dia dias workdays",
    "w wk wks week weeks tydz tydzien tygodnie tygodni woche wochen semaine semaines semana semanas",
];
/// Units of time or effort that have no fixed length.
pub(super) const VAGUE_UNITS: &str =
    "month months year years shift shifts sprint sprints points pts zmiany schichten mois meses";
/// Units that make a header a measure of the product.
pub const MEASURES: &str = "kg kgs kilo kilos kilogram kilograms kilogramm kilogramy kilogrammes kilogramos g gr mg gsm \
     gram grams gramm gramy grammes gramos t mt ton tons tonne tonnes tonnen tona tony tonelada \
     toneladas cwt lb lbs oz mm cm km ft feet yd yards inch inches metre metres meter meters metry \
     metros";
pub(super) const PERCENT: &str = "percent pct procent prozent";
/// "Minutes per piece".
pub(super) const PER: &str = "per pro je na par por";
pub const PIECES: &str = "unit piece pc pcs part item copy sheet page ea each szt sztuke stk stuck unite unidad pieza \
     100 1000";
/// Words that make a duration that of one piece by themselves.
pub(super) const RATES: &str = "each cycle takt jednostkowy stuckzeit unitaire unitario";

/// These words say which end matters most, in a header such as "Priority (1 = highest)".
pub(super) const MOST: &str =
    "high highest top most urgent first best najwyzszy wysoki hoch hochste haute alta maxima";
pub(super) const LEAST: &str =
    "low lowest least last najnizszy niski niedrig niedrigste basse baja minima";

/// Priorities in words, which get the weights 1, 2, 3 and so on.
pub const PRIORITIES: [&str; 6] = [
    "lowest trivial verylow none nopriority najnizszy bardzoniski sehrniedrig tresbasse muybaja",
    "low minor l niski niska niedrig gering basse bas faible baja bajo",
    "medium normal standard med moderate m sredni srednia normalny mittel moyenne moyen normale \
     media medio",
    "high major important h wysoki wysoka hoch haute haut elevee alta alto",
    "highest critical urgent rush veryhigh asap najwyzszy krytyczny pilny pilne bardzowysoki \
     kritisch dringend sehrhoch critique urgente treshaute critica muyalta",
    "blocker emergency immediate showstopper bloquant bloqueante",
];

/// A status that is one of these, or starts with one, is of a job that needs no more work.
pub const CLOSED: &str = "done complete completed finished closed resolved shipped delivered dispatched invoiced \
     archived cancelled canceled rejected declined void abandoned duplicate wontdo wontfix \
     zrobione wykonane zakonczone zakonczony ukonczone zamkniete anulowane anulowany wyslane \
     erledigt fertig abgeschlossen geschlossen storniert abgebrochen geliefert termine terminee \
     fait fini clos ferme annule annulee livre livree hecho terminado terminada completado \
     completada finalizado finalizada cerrado cancelado cancelada anulado entregado";
/// The same for a job that is still to be done.
pub const OPEN: &str = "open opened reopened new todo to doing in inprogress wip started notstarted notdone notyetstarted ready backlog pending planned \
     scheduled queued released active running ongoing waiting awaiting blocked on onhold selected \
     confirmed unresolved underway paused begonnen rozpoczete iniciado late overdue otwarte nowe nowy w do oczekuje zaplanowane offen neu \
     geplant wartend ouvert ouverte nouveau en a planifie abierto abierta nuevo pendiente por";
pub const YES: &str = "yes y true x 1 tak ja oui si prawda wahr vrai verdadero";
pub const TICKS: [char; 4] = ['✓', '✔', '✅', '☑'];
pub const NO: &str = "no n false 0 nie nein non falsz falsch faux falso";
/// A cell that says that there is nothing.
pub const NOTHING: &str = "none na no brak keine aucun ninguno";

pub const TOTALS: &str = "total totals grandtotal subtotal subtotals sum average suma razem lacznie summe gesamt \
     gesamtsumme zwischensumme totale somme soustotal";

/// What spreadsheets show for a formula that failed, as they write it.
pub const ERROR_VALUES: &str = "#REF! #N/A #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #CALC! #ERROR! #BEZUG! #NV #WERT! \
     #ZAHL! #ADR! #N/D #N/D! #ARG! #NAZWA? #DZIEL/0! #VALEUR! #NOM? #¡REF! #¡VALOR! #¡DIV/0!";

/// A cell that says that a due date is not set.
pub const UNSET: &str = "tbd tba tbc null nat noduedate nodeadline notset never";

pub(super) const MONTH_NAMES: [&str; 12] = [
    "jan january sty styczen stycznia januar janner janv janvier ene enero",
    "feb february lut luty lutego februar fev fevr fevrier febrero",
    "mar march marzec marca mrz marz maerz mars marzo",
    "apr april kwi kwiecien kwietnia avr avril abr abril",
    "may maj maja mai mayo",
    "jun june cze czerwiec czerwca juni juin junio",
    "jul july lip lipiec lipca juli juil juillet julio",
    "aug august sie sierpien sierpnia aout ago agosto",
    "sep sept september wrz wrzesien wrzesnia septembre septiembre",
    "oct october paz pazdziernik pazdziernika okt oktober octobre octubre",
    "nov november lis listopad listopada novembre noviembre",
    "dec december gru grudzien grudnia dez dezember decembre dic diciembre",
];
/// The list starts on Monday. Tuesday's "mar" is also March's, and the rest of a date decides
/// between them.
pub(super) const WEEKDAY_NAMES: [&str; 7] = [
    "mon monday pon poniedzialek mo montag lun lundi lunes",
    "tue tues tuesday wt wtorek di dienstag mar mardi martes",
    "wed wednesday sr sroda mi mittwoch mer mercredi mie miercoles",
    "thu thur thurs thursday czw czwartek do donnerstag jeu jeudi jue jueves",
    "fri friday pt piatek fr freitag ven vendredi vie viernes",
    "sat saturday sob sobota sa samstag sam samedi sab sabado",
    "sun sunday niedz niedziela so sonntag dim dimanche dom domingo",
];
/// Words within a date that say nothing.
pub(super) const DATE_FILLERS: &str = "st nd rd th of the at t r o godz den um le er a de del las";
/// Words that follow the hour of a time of day.
pub(super) const CLOCK_WORDS: &str = "h uhr";
pub(super) const TIME_ZONES: &str = "z utc gmt bst wet cet cest mez mesz eet eest est edt cst cdt mst mdt pst pdt ist jst aest aedt";

/// These are whole headers of a column that numbers each job's steps.
pub const STEP_HEADERS: &str = "step steps stepno stepnumber stepid op opno opnr opid opseq \
    operation operationno operationnumber operationid operationseq seq sequence stage task taskid \
    routingstep routestep processstep steporder stepseq stepsequence operationorder operationsequence \
    oporder opsequence opnumber seqno sequenceno sequencenumber phase vorgang vorgangsnr vorgangsnummer \
    krok operacja nroperacji numeroperacji schritt arbeitsschritt arbeitsgang etape paso operacion";
/// Those of them that as often number the rows, or name the jobs.
pub const WEAK_STEP_HEADERS: &str = "seq seqno sequence sequenceno sequencenumber stage phase task taskid vorgang vorgangsnr \
    vorgangsnummer";
/// Headers of a column whose rows with one name are likely to be one piece of work.
pub const ORDER_HEADERS: &str = "order orderid orderno ordernumber ordername job jobid jobno jobnumber jobname \
    workorder wo auftrag auftragsnummer auftragsnr zlecenie commande pedido orden";
/// Beside those, headers of a column that tells apart the jobs that share a name.
pub const PART_HEADERS: &str = "part partno partnumber partname partid product productcode productname sku \
    article item itemno itemnumber itemcode lineitem component customer client salesorder teil artikel kunde czesc \
    wyrob klient produit pieza producto cliente";
/// A cell that lets a step run on any machine is one of these, or starts with the first.
pub const ANY: &str =
    "any all either both whichever dowolna dowolny beliebig alle egal toutes cualquiera";
/// After "any", these words stand for every machine.
pub const MACHINE_NOUNS: &str = "machine machines one line lines resource station available free";
/// The words before the machines that a step cannot use.
pub const EXCEPT: &str = "except but not excluding ausser oprocz sauf excepto";
/// A machine's cell that is one of these, or one of [`UNSET`], names none yet.
pub const UNASSIGNED_CELLS: &str = "unassigned notassigned unallocated unscheduled open unknown";
/// Words for work that leaves the shop, and so need not queue.
pub const OUTSIDE: &str = "outsourced outsource outside external extern subcontract subcontracted subcontractor \
    subcon vendor supplier fremdvergabe kooperacja";
/// Words that join machines which are all needed, at once or in turn.
pub const AND: &str = "and then und dann oraz et puis";
/// Header words for the other machines that may take a row.
pub const ALTERNATIVES: &str = "alt alternative alternatives alternate alternates backup fallback \
    ausweichmaschine alternativmaschine alternatywna zastepcza alternativa";
/// The words that part a cell's machines.
pub const OR: &str = "or oder ou lub albo";
/// Beside a step's name, these header words make a column that step's time, or its machine.
pub const TIME_WORDS: &str =
    "time duration run runtime processing czas dauer zeit duree temps tiempo";
pub const MACHINE_WORDS: &str =
    "machine centre center workcentre workcenter wc resource station line";
/// Header words that make an unused column a doubt, where the role has no other.
pub const HINTS: [(Role, &str); 10] = [
    (
        Role::Machine,
        "machine machines line lines room suite theatre theater station press cell centre center resource \
        equipment oven bay bench booth dock berth printer workcenter workcentre wc asset device instrument linia linie",
    ),
    (
        Role::Release,
        "available availability ready release released earliest arrival arrives arriving eta",
    ),
    (
        Role::D,
        "due deadline promise promised ship delivery deliver need needed required target latest by",
    ),
    (Role::W, "urgent urgency rush importance expedite hot vip"),
    (
        Role::Step,
        "step op operation seq sequence position pos folge reihenfolge kolejnosc",
    ),
    (Role::Status, "hold cancelled canceled"),
    (Role::Quantity, "quantity qty units pcs pieces copies"),
    (
        Role::Predecessor,
        "dependency dependencies depends predecessor predecessors prerequisite prerequisites follows after",
    ),
    (
        Role::Operator,
        "operator operators crew technician worker surgeon",
    ),
    (Role::Lag, "lag wait drying dry curing cure cooling cool"),
];

/// Header words for a column that identifies its rows, as in "CaseID".
pub const ID_WORDS: &str = "id no nr number ref case";

/// Headers that are as often the worth of an order as the cost of its being late.
pub const UNSURE_WEIGHTS: &str = "value profit";

/// Header words for a set-up that may be paid only on a change of family.
pub const CHANGEOVER_WORDS: &str = "changeover przezbrojenie przezbrojenia";

/// Header words for the time that a job has taken so far.
pub const SPENT: &str = "spent logged worked";

/// Header words for a rate of work that may lack its unit.
pub const RATES_OF_WORK: &str = "rate speed throughput output uph pph wydajnosc leistung cadence";
/// Header words that make an amount for each hour a price or a length of time, and no rate of work.
pub(super) const NOT_OUTPUT: &str = "cost costs price penalty fee charge wage pay eur usd gbp pln kara koszt kosten \
    strafe preis prix cout coste precio hours hrs minutes";

/// Whole headers of what a plan cannot take into account, with what each is about.
pub const UNMODELLED: [(Role, &str, &str); 6] = [
    (Role::Predecessor, "jobs that wait for other jobs", ""),
    (
        Role::Operator,
        "people or tools that jobs share",
        "operator operators operatorid operatorname operatorsneeded operatorsrequired worker workers crew crewsize \
         staff labour labor skill skills technician employee fixture mould mold tool tooling die machinesneeded \
         machinesrequired bediener mitarbeiter operateur \
         operario operador pracownik",
    ),
    (
        Role::Batch,
        "jobs that run together",
        "batch batches batchid batchno batchnumber batchgroup batchcapacity capacity ovenload runwith",
    ),
    (
        Role::Lag,
        "waits between steps",
        "lag lagtime timelag waittime waitingtime waitafter maxwait minwait queuetime dryingtime drytime curetime \
         curingtime coolingtime transfertime transporttime movetime traveltime overlap liegezeit transportzeit",
    ),
    (
        Role::Route,
        "each job's steps, which need a row or a column each",
        "route routes routing routings steps operations processes processroute machinesequence machineorder \
         arbeitsplan marszruta gamme ruta",
    ),
    (
        Role::Yield,
        "how much of the quantity a machine makes",
        "cavities cavity cav ups partspercycle piecespercycle efficiency oee yield scrap scraprate waste overs \
         utilisation utilization uom qtydone quantitydone qtycompleted qtymade qtyproduced produced qtyremaining \
         remainingqty qtyleft openqty",
    ),
];

/// The first words of the titles of a table of changeovers, and the cells that stand for every family or for none.
pub const FROM: &str = "from previous prev predecessor von vorher z de desde";
pub const TO: &str = "to next successor nach na do vers a hacia";
pub const IDLE: &str = "start initial idle empty first";

/// The titles that a table of scenarios has beside those of a job list, with their words joined.
pub const INSTANCE_HEADERS: &str = "instance instancename problem";
pub const DRAW_HEADERS: &str = "draw drawid drawno drawnumber scenario scenarioid scenariono \
    scenarionumber sample replication realisation realization";
