"""The words of addresses in each language. They are written as `spelling.plain` gives them: no capitals or accents."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _meanings(text: str) -> dict[str, tuple[str, ...]]:
    """'av,ave=avenue st=street,saint' as a table from each spelling to all that it may stand for."""
    pairs = (entry.split("=") for entry in text.split())
    return {short: tuple(full.split(",")) for shorts, full in pairs for short in shorts.split(",")}


MEANINGS = _meanings("""
    st=street,saint,strasse str=strasse,street,straat,strada dr=drive,docteur pl=place,platz,plaza
    rd=road av,ave,avn=avenue,avenida ln=lane ct=court cl=close cres=crescent sq=square ter,terr=terrace gdns=gardens
    hwy=highway pkwy=parkway cir=circle gr,grv=grove,grosse pk=park mt=mount,mont n=north s=south,san e=east w=west
    ne=northeast nw=northwest se=southeast sw=southwest upr=upper lwr=lower gt=great
    r=rue bd,bld,blvd,boul,bvd,blv=boulevard ch,chem=chemin imp=impasse all=allee rte=route fg,fbg=faubourg qu=quai
    crs=cours pass=passage,pass res,resid=residence lot,lotiss=lotissement cte=cite logt,logts,lgts,lgt,log=logements
    logement=logements ste=sainte sankt=saint doktor,doctor=docteur gal,gen=general mal=marechal cdt=commandant
    col=colonel,col pdt,pres=president,pres prof,pr,professor=professeur med,mohd=mohamed frs=freres nov=novembre
    juil=juillet dec=decembre sept=septembre,7 oct=octobre fev=fevrier avr=avril janv=janvier
    gde=grande gd=grand pte=petite,porte rn=routenationale cw=cheminwilaya
    g=gasse ob=obere,oberer unt=untere,unterer bgm=burgermeister avda=avenida c=calle v=via,von pza=plaza,piazza
    premier,first,اول,فاتح=1 second=2 third=3 fourth=4 fifth,cinq=5 sixth=6 seventh=7 eighth,huit=8 ninth=9 tenth=10
    onze=11 quatorze=14 vingt=20 نهج,ش,زنقه=شارع سكن,مساكن=مسكن
""")
# Short forms at the end of a compound word, as in "Bahnhofstr."
ENDINGS = _meanings("str=strasse,straat pl=platz,plein wg=weg")

ARTICLES = _words("de du des la le les l d el al the of der die das dem den del della di")
PREPOSITIONS = _words("im in am an auf zum zur bei beim")

LEADING_TYPES = _words("""
    rue avenue boulevard chemin impasse allee route place quai cours passage square ruelle sentier faubourg cite
    residence lotissement via viale piazza corso calle avenida plaza rua strada شارع طريق حي ساحه جاده
""")
ESTATE_TYPES = _words("cite residence lotissement حي")
COMPOUND_TYPES = _words("strasse str weg gasse platz allee ring damm ufer gassle straat laan plein gatan vej")
TRAILING_TYPES = _words("""
    street road avenue lane drive close court crescent way place square terrace gardens grove boulevard highway parkway
    circle
""")
TYPES = LEADING_TYPES | COMPOUND_TYPES | TRAILING_TYPES

# In front of a street's name, these make it another street.
QUALIFIERS = _words("""
    alte alten altes alt neue neuen neues neu obere oberen ober untere unteren unter hintere vordere mittlere innere
    aussere kleine grosse lange kurze saint sankt st dr ob unt old new upper lower great little north south east west
    n s e w grande grand petite petit ancienne ancien vieille vieux nouvelle nouveau haute basse
""")
# What follows one of these is the name of a firm or a household, and so not the start of the street's.
ADDRESSEES = _words("""
    firma fa familie fam herr herrn frau hotel gasthof gasthaus restaurant cafe backerei baeckerei metzgerei apotheke
    praxis garage bank schule mr mrs ms miss family mme mlle monsieur madame famille societe ets boulangerie pharmacie
    cabinet ecole شركه موسسه صيدليه سيد
""")
FIRM_ENDINGS = _words("ag gmbh kg anstalt est ev sa sarl sas eurl spa snc ltd limited plc llc inc co bv srl")

NUMBER_SIGNS = _words("n no nr num numero number hausnummer hausnr hnr رقم")
NUMBER_SUFFIXES = _words("bis ter quater مكرر")
ORDINAL_ENDINGS = _words("er ere re eme ieme em st nd rd th")
MONTHS = _words("""
    janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre nov juil dec sept oct
    جانفي فيفري مارس افريل ماي جوان جويليه اوت سبتمبر اكتوبر نوفمبر ديسمبر
""")
DWELLINGS = _words("logements logement logts logt lgts lgt log مسكن سكن مساكن")

# These come with a number or a letter that is not the house's.
FLOORS = _words("floor fl flr etage etg stock og ug obergeschoss stockwerk piso piano طابق")
UNITS = _words("""
    flat apt apartment app appt appart appartement unit suite ste room office bureau buro block bloc building bldg bat
    bt batiment immeuble imm escalier esc porte entree cage wohnung whg top tur stiege zimmer bp box postfach cedex
    شقه عماره مدخل باب
""")
REMARKS = _words("""
    eg dg erdgeschoss dachgeschoss parterre hinterhaus vorderhaus links rechts li re mitte rdc rez chaussee gauche
    droite ground basement rear left right centre center zentrum ville city arrondissement arr wilaya commune daira w
    gemeinde stadt ولايه بلديه دايره وسط مدينه ارضي
""")
COUNTRIES = _words("""
    algeria algerie dz جزاير morocco maroc مغرب tunisia tunisie france fr f germany deutschland allemagne de d austria
    osterreich oesterreich at a switzerland schweiz suisse ch liechtenstein furstentum fuerstentum fl li belgium
    belgique be luxembourg nederland netherlands nl italy italia spain espana uk gb united kingdom england scotland
    wales ireland usa us states canada australia
""")
